package buffer

import "math/bits"

// recent is a hash table that keeps at least the last `capacity` values that were
// put, and at most twice as many. Values go round a ring, so the oldest is overwritten
// and nothing is ever deleted or moved. As in a compressor's hash chains, each points
// to the one before it in its bucket, and a chain ends where the ring has moved on.
type recent[V any] struct {
	capacity int
	ring     []recentValue[V]
	buckets  []uint32 // the serial of each one's newest value
	serial   uint32   // of the newest value; it counts from 1 and may wrap
	newest   int      // its place in the ring
}

type recentValue[V any] struct {
	hash     uint64
	previous uint32
	value    V
}

const maxBuckets = 1 << 22

func (r *recent[V]) bucket(hash uint64) *uint32 {
	return &r.buckets[(hash^hash>>32)&uint64(len(r.buckets)-1)]
}

// find returns a value, and how many were put after it. The value is nil if there is none.
func (r *recent[V]) find(hash uint64) (value *V, age int) {
	if r.buckets == nil {
		return nil, 0
	}
	for serial, least := *r.bucket(hash), 0; serial != 0; least = age + 1 {
		age = int(r.serial - serial)
		if age < least || age >= len(r.ring) {
			break
		}
		at := r.newest - age
		if at < 0 {
			at += len(r.ring)
		}
		if r.ring[at].hash == hash {
			return &r.ring[at].value, age
		}
		serial = r.ring[at].previous
	}
	return nil, 0
}

func (r *recent[V]) put(hash uint64, value V) {
	if known, age := r.find(hash); known != nil && age < r.capacity {
		*known = value
		return
	}
	if r.buckets == nil {
		r.buckets = make([]uint32, 1<<bits.Len(uint(min(r.capacity, maxBuckets/4))*2))
	}
	if len(r.ring)/2 < r.capacity {
		r.growIfFull()
		r.ring, r.newest = append(r.ring, recentValue[V]{}), len(r.ring)
	} else {
		r.newest = (r.newest + 1) % len(r.ring)
	}
	r.serial++
	bucket := r.bucket(hash)
	r.ring[r.newest], *bucket = recentValue[V]{hash, *bucket, value}, r.serial
}

// growIfFull takes large steps, since a ring in use soon reaches its full size.
func (r *recent[V]) growIfFull() {
	if size := len(r.ring); size == cap(r.ring) {
		r.ring = append(make([]recentValue[V], 0, 2*min(max(4*size, 16), r.capacity)), r.ring...)
	}
}

// use returns a value, and keeps it as if it were put again.
func (r *recent[V]) use(hash uint64) (value V, ok bool) {
	known, age := r.find(hash)
	if known == nil {
		return value, false
	}
	value = *known
	if age >= r.capacity {
		r.put(hash, value)
	}
	return value, true
}
