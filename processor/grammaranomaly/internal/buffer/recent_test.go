package buffer

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRecentKeepsWhatAMapWould(t *testing.T) {
	const capacity = 50
	rng := rand.New(rand.NewPCG(1, 0))
	table, lastPut := recent[int]{capacity: capacity}, map[uint64]int{}
	for i := range 20_000 {
		hash := uint64(rng.IntN(300)) * 16 // many share a bucket
		got, _ := table.find(hash)
		if want, ok := lastPut[hash]; got != nil || ok && i-want <= capacity {
			require.NotNil(t, got)
			require.Equal(t, want, *got)
		}
		table.put(hash, i)
		lastPut[hash] = i
	}
	require.Len(t, table.ring, 2*capacity)
}
