package activity

import "github.com/cespare/xxhash/v2"

// previousLines remembers the line that a source wrote last under a key, or else on an
// instance. A new key displaces the one in its place.
type previousLines[L any] struct {
	places []previousLine[L]
}

type previousLine[L any] struct {
	hash uint64
	line *L
}

func (p *previousLines[L]) swap(r *Record, line *L) (before *L) {
	const places = 1024
	if p.places == nil {
		p.places = make([]previousLine[L], places)
	}
	hash := r.KeyHash
	if hash == 0 {
		hash = uint64(r.Labels.instanceID())
	}
	hash += xxhash.Sum64String(r.Source)
	place := &p.places[hash%places]
	if place.hash == hash {
		before = place.line
	}
	*place = previousLine[L]{hash, line}
	return before
}
