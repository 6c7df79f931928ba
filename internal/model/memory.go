package model

import (
	"unsafe"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// maxSqueezes is how often the room for samples may be halved before they say too little.
const maxSqueezes = 3

// Fit keeps the trainer within so many bytes as far as it can, and returns about how many it
// holds. Call it whenever the trainer may have grown by a small part of that. It reports
// false once there is no more to give up, and the trainer should be given no more.
//
// Templates may take a third. Past that, the partitions with more than their share of it get no
// more. When the whole is nearly full, the samples of delays, of order and of activity are thinned.
func (t *Trainer) Fit(limit int) (size int, ok bool) {
	miners, sizes := 0, make(map[*addition]int, len(t.additions))
	for _, a := range t.additions {
		sizes[a] = a.miner.Size()
		miners, size = miners+sizes[a], size+sizes[a]+a.sizeOfCounts()
	}
	for a, own := range sizes {
		if miners > limit/3 && own > limit/3/len(sizes) {
			a.miner.Limit()
		}
	}
	if size <= limit*7/8 || t.squeezes == maxSqueezes {
		return size, size <= limit
	}
	t.squeezes++
	t.shareRoom()
	for _, a := range t.additions {
		a.sequences.halveDelays()
		a.order, a.orderIsCut = append([]int32(nil), a.order[:len(a.order)/2]...), len(a.order) > 0
	}
	return size, true
}

func (a *addition) sizeOfCounts() int {
	const hashBytes, draftBytes = 80, 2 // in corpus.byHash, and in the clocks
	const fixedBytes = 20 << 10         // mostly activity's table of the last line of each key
	size := fixedBytes + a.activity.Size() + a.moments.bytes + 4*cap(a.order) + cap(a.owners)*int(unsafe.Sizeof(owner{})+draftBytes)
	size += cap(a.sequences.samples) * int(unsafe.Sizeof(verdict.Sample{})+unsafe.Sizeof(""))
	for i, s := range a.sequences.samples {
		size += hashBytes + len(a.sequences.keys[i]) + len(s.Events)*(4+len(s.Delays)) + cap(s.Delays)*int(unsafe.Sizeof(s.Delays))
	}
	for _, w := range a.waiting {
		size += len(w.Steps) * int(unsafe.Sizeof(sequence.Step{}))
	}
	return size
}
