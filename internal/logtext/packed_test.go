package logtext

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPackedBytesAgainstOneAtATime(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		bytes := make([]byte, rng.IntN(20))
		for i := range bytes {
			bytes[i] = []byte{byte(rng.IntN(256)), byte(rng.IntN(128)), '.'}[rng.IntN(3)]
		}
		text, meeting := string(bytes), len(bytes)
		for i := len(text) - 2; i >= 0; i-- {
			if seen := classes[text[i]] | classes[text[i+1]]; seen&letter != 0 && seen&digit != 0 {
				meeting = i
			}
		}
		require.Equal(t, meeting, nextMeeting(text, 0), "%q", text)
		require.Equal(t, strings.Index(text, ".."), twoDots(text), "%q", text)
		require.Equal(t, load8(text+"\x00\x00\x00\x00\x00\x00\x00\x00"), loadUpTo8(text), "%q", text)
	}
}
