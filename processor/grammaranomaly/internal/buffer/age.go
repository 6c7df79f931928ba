package buffer

import (
	"container/heap"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// A key is as old as the oldest record that it holds. A busy key grows younger when
// one of its sequences leaves, so it notes when its batches came.
type arrival struct {
	batch uint16 // the first that came then
	at    time.Time
}

// arrivalsPerMaxAge is how finely they are noted. Most keys then need no note at all.
const arrivalsPerMaxAge = 64

func (o *openKey) noteArrival(now time.Time, maxAge time.Duration) {
	o.lastArrival = now
	noted := o.opened
	if n := len(o.arrivals); n > 0 {
		noted = o.arrivals[n-1].at
	}
	if o.Window.Length == 0 && now.Sub(noted) >= maxAge/arrivalsPerMaxAge {
		o.arrivals = append(o.arrivals, arrival{o.batches, now})
	}
}

// batchesSince counts the key's batches after one of them.
func (o *openKey) batchesSince(batch uint16) uint16 { return o.batches - batch }

func (o *openKey) isOldest(step sequence.Step) bool { return step.Batch == o.oldestBatch }

// renewAge follows the leaving of some of a key's steps.
func (b *Buffer) renewAge(o *openKey) {
	stays := slices.ContainsFunc(o.Steps, o.isOldest)
	o.overtaken = stays && o.startSeen
	if stays {
		return
	}
	var most uint16
	for i := range o.Steps {
		most = max(most, o.batchesSince(o.Steps[i].Batch))
	}
	o.oldestBatch = o.batches - most
	b.byAge.remove(o)
	for len(o.arrivals) > 0 && o.batchesSince(o.arrivals[0].batch) >= most {
		o.opened, o.arrivals = o.arrivals[0].at, o.arrivals[1:]
	}
	b.byAge.addRenewed(o)
}

// closeTooOld releases what has been held for max_age. A record that is stamped ahead of
// the others stays behind each of its key's sequences in turn. It then goes alone.
func (b *Buffer) closeTooOld(o *openKey) {
	o.arrange()
	if ahead := slices.IndexFunc(o.Steps, o.isOldest); o.overtaken && ahead > 0 {
		b.releaseApart(o, ahead, len(o.Steps), TooOld)
		b.keep(o, 0, ahead)
	} else {
		b.cut(o, TooOld)
	}
}

// An ageQueue finds the oldest key. New keys come in order of age, so a list will do
// for them, and only those that have grown younger pay for a heap.
type ageQueue struct {
	fresh   list
	renewed keyHeap
}

func (q *ageQueue) add(o *openKey)        { q.fresh.pushBack(o) }
func (q *ageQueue) addRenewed(o *openKey) { heap.Push(&q.renewed, o) }

func (q *ageQueue) remove(o *openKey) {
	if o.heapPlace == 0 {
		q.fresh.remove(o)
	} else {
		heap.Remove(&q.renewed, o.heapPlace-1)
	}
}

// oldest returns nil if there is no key.
func (q *ageQueue) oldest() *openKey {
	if len(q.renewed) > 0 && (q.fresh.front == nil || q.renewed[0].opened.Before(q.fresh.front.opened)) {
		return q.renewed[0]
	}
	return q.fresh.front
}

type keyHeap []*openKey

func (h keyHeap) Len() int           { return len(h) }
func (h keyHeap) Less(i, j int) bool { return h[i].opened.Before(h[j].opened) }

func (h keyHeap) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].heapPlace, h[j].heapPlace = i+1, j+1
}

func (h *keyHeap) Push(key any) {
	*h = append(*h, key.(*openKey))
	(*h)[len(*h)-1].heapPlace = len(*h)
}

func (h *keyHeap) Pop() any {
	last := len(*h) - 1
	o := (*h)[last]
	(*h)[last], *h, o.heapPlace = nil, (*h)[:last], 0
	return o
}
