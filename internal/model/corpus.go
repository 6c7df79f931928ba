package model

import (
	"cmp"
	"hash/maphash"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// A corpus is distinct sequences with their counts, in order of first appearance.
type corpus struct {
	samples []verdict.Sample
	keys    []string // of each sample, the first
	byHash  map[uint64][]int
	// delays counts those that the samples keep. When they pass the limit, room is
	// lowered: the number of sequences whose delays one sample may keep.
	delays, room int
	// limit is maxDelays if it is zero.
	limit int
}

// maxDelays bounds the delays, of a byte each, that a training run adds to a
// partition. Past it, each distinct sequence still keeps one set.
const maxDelays = 400_000

var corpusSeed = maphash.MakeSeed()

// add returns the place of the sample's kind, and whether it is the first of it.
func (c *corpus) add(key string, sample verdict.Sample) (at int32, first bool) {
	hash := hashOf(sample.Events)
	for _, i := range c.byHash[hash] {
		if known := &c.samples[i]; slices.Equal(known.Events, sample.Events) {
			known.Count += sample.Count
			c.keepDelays(known, sample.Delays)
			return int32(i), false
		}
	}
	if c.byHash == nil {
		c.byHash = map[uint64][]int{}
	}
	c.byHash[hash] = append(c.byHash[hash], len(c.samples))
	c.samples = append(c.samples, verdict.Sample{Events: sample.Events, Count: sample.Count})
	c.keepDelays(&c.samples[len(c.samples)-1], sample.Delays)
	c.keys = append(c.keys, strings.Clone(key))
	return int32(len(c.samples) - 1), true
}

// keepDelays keeps a fair sample of a sequence's delays, as a reservoir does. Its
// dice are a function of the count, so that equal input gives an equal model.
func (c *corpus) keepDelays(s *verdict.Sample, more [][]sequence.Delay) {
	for i, delays := range more {
		if c.room == 0 || len(s.Delays) < c.room {
			s.Delays = append(s.Delays, delays)
			c.delays += len(delays)
		} else if at := rand.NewPCG(uint64(s.Count), uint64(i)).Uint64() % uint64(s.Count); at < uint64(c.room) {
			s.Delays[at] = delays
		}
	}
	if limit := cmp.Or(c.limit, maxDelays); c.delays > limit && c.room != 1 {
		c.room, c.delays = thin(c.samples, limit)
	}
}

// halveDelays keeps no more than half the delays that there are now, for good.
func (c *corpus) halveDelays() {
	if c.delays > 1 {
		c.limit = c.delays / 2
		c.room, c.delays = thin(c.samples, c.limit)
	}
}

// thin drops delays from the commonest samples until a quarter of the limit is free.
// It returns how many sequences' delays a sample now has at most, and their total.
func thin(samples []verdict.Sample, limit int) (room, delays int) {
	for _, s := range samples {
		room = max(room, len(s.Delays))
	}
	for {
		room, delays = max(1, room*3/4), 0
		for i := range samples {
			s := &samples[i]
			if had := s.Delays; len(had) > room {
				s.Delays = make([][]sequence.Delay, room)
				for at := range s.Delays {
					s.Delays[at] = had[at*len(had)/room]
				}
			}
			delays += len(s.Delays) * len(s.Events)
		}
		if delays <= limit*3/4 || room == 1 {
			return room, delays
		}
	}
}

// thinned returns an earlier model's samples with no more delays than one run may
// add, so that a model that is taught often does not grow without end.
func thinned(samples []verdict.Sample) []verdict.Sample {
	delays := 0
	for _, s := range samples {
		delays += len(s.Delays) * len(s.Events)
	}
	if delays > maxDelays {
		samples = slices.Clone(samples)
		thin(samples, maxDelays)
	}
	return samples
}

func hashOf(events []grammar.Symbol) uint64 {
	var hash uint64
	for _, e := range events {
		hash = maphash.Comparable(corpusSeed, hash+uint64(e)+1)
	}
	return hash
}
