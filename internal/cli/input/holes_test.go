package input

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAHoleOfZerosLosesNoRecord(t *testing.T) {
	for _, size := range []int{9, 5000, maxRecordBytes + 3} {
		zeros := strings.Repeat("\x00", size)
		for _, content := range []string{zeros + "r1 a\nr2 b\n", "r1 a\n" + zeros + "r2 b\n", "r1 a" + zeros + "r2 b\n" + zeros} {
			assert.Equal(t, []string{"r1: r1 a", "r2: r2 b"}, keysAndTexts(t, content, byPattern(`r\d`)), size)
		}
		assert.Equal(t, []string{"1", "2"}, keys(t, `{"id":1}`+zeros+`{"id":2}`, byID), size)
	}
	assert.Equal(t, []string{"r1: r1 card charged"}, keysAndTexts(t, strings.Repeat("\x00", 1002)+strings.Join(strings.Split("r1 card charged\n", ""), "\x00")+"\x00", byPattern(`r\d`)), "UTF-16")
}

func TestAHoleMayComeInPieces(t *testing.T) {
	pieces := io.MultiReader(strings.NewReader("a\x00b"+string(hole)), iotest.OneByteReader(strings.NewReader("\x00\x00c")))
	text, err := io.ReadAll(&holeless{Reader: pieces})
	require.NoError(t, err)
	assert.Equal(t, "a\x00b\nc", string(text))
}
