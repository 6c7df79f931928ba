package model

import (
	"hash/maphash"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// A corpus is distinct sequences with their counts, in order of first appearance.
type corpus struct {
	samples []verdict.Sample
	keys    []string // of each sample, the first
	byHash  map[uint64][]int
}

var corpusSeed = maphash.MakeSeed()

// add reports whether the sample is the first of its kind.
func (c *corpus) add(key string, sample verdict.Sample) bool {
	hash := hashOf(sample.Events)
	for _, i := range c.byHash[hash] {
		if known := &c.samples[i]; slices.Equal(known.Events, sample.Events) {
			known.Count += sample.Count
			return false
		}
	}
	if c.byHash == nil {
		c.byHash = map[uint64][]int{}
	}
	c.byHash[hash] = append(c.byHash[hash], len(c.samples))
	c.samples = append(c.samples, sample)
	c.keys = append(c.keys, strings.Clone(key))
	return true
}

func hashOf(events []grammar.Symbol) uint64 {
	var hash uint64
	for _, e := range events {
		hash = maphash.Comparable(corpusSeed, hash+uint64(e)+1)
	}
	return hash
}
