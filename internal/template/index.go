package template

import "math/bits"

// An index finds the earliest pattern that a sentence fits. It is a prefix tree
// over fixed words whose nodes are found by the hash of their path, so that a
// sentence of fixed words alone goes to its node in one step.
type index struct {
	patterns []pattern
	sameNode []int32 // for each pattern, the next with the same fixed words
	nodes    []node  // open-addressed
}

type node struct {
	hash  uint64
	first int32 // the earliest pattern that ends here
	used  bool
	sure  bool  // no earlier pattern could take a sentence of just these words
	skip  uint8 // the most words that any slot after this path takes
	takes takes
}

const (
	noPattern = -1
	// maxSearchSteps bounds the work on one sentence. Real ones take a few dozen.
	maxSearchSteps = 4096
)

func newIndex(patterns []pattern) *index {
	paths := 1
	for i := range patterns {
		paths += len(patterns[i].slots)
	}
	x := &index{patterns: patterns, sameNode: make([]int32, len(patterns)), nodes: make([]node, 1<<bits.Len(uint(paths+paths/2)))}
	for i := len(patterns) - 1; i >= 0; i-- {
		p := &patterns[i]
		n := x.add(levelHash(p.level), p.slots[0])
		for j, word := range p.words {
			n = x.add(chain(n.hash, word), p.slots[j+1])
		}
		x.sameNode[i], n.first = n.first, int32(i)
	}
	for i := range patterns {
		if n := x.node(patterns[i].hash()); n.first == int32(i) {
			n.sure = !x.shadowed(n.first)
		}
	}
	return x
}

func (x *index) add(hash uint64, next slot) *node {
	n := x.node(hash)
	if !n.used {
		*n = node{hash: hash, first: noPattern, used: true}
	}
	n.skip, n.takes = max(n.skip, next.words), n.takes|next.takes
	return n
}

// node returns the node of a path, which is not used if there is none.
func (x *index) node(hash uint64) *node {
	for i := hash; ; i++ {
		if n := &x.nodes[i&uint64(len(x.nodes)-1)]; n.hash == hash || !n.used {
			return n
		}
	}
}

// shadowed reports whether the slots of an earlier pattern might take some of
// this one's fixed words.
func (x *index) shadowed(i int32) bool {
	p := &x.patterns[i]
	var space wordSpace
	for j, hash := range p.words {
		space[j].hash = hash
	}
	s := search{anySlotFits: true}
	found := s.run(x, &sentence{level: p.level, words: space[:len(p.words)+1]})
	return found != noPattern && found < i
}

// find returns the earliest pattern that s fits, or noPattern.
func (x *index) find(s *sentence) int32 {
	if n := x.node(s.hash); n.sure {
		return n.first
	}
	return new(search).run(x, s)
}

// A search tries every way to share a sentence's words between fixed words and slots.
type search struct {
	anySlotFits bool
	best        int32
	steps       int
	places      [maxWords + 1]uint8
}

func (w *search) run(x *index, s *sentence) int32 {
	w.best = noPattern
	w.visit(x, s, levelHash(s.level), 0, 0)
	return w.best
}

// visit goes on from the node of a path of depth fixed words, at word i of s.
func (w *search) visit(x *index, s *sentence, path uint64, depth, i int) {
	n := x.node(path)
	if w.steps++; !n.used || w.steps > maxSearchSteps {
		return
	}
	for last := i + int(n.skip); i <= last; i++ {
		w.places[depth] = uint8(i)
		if i == s.len() {
			for p := n.first; p != noPattern && (w.best == noPattern || p < w.best); p = x.sameNode[p] {
				if w.anySlotFits || len(x.patterns[p].words) == depth && x.patterns[p].fits(s, w.places[:depth+1]) {
					w.best = p
				}
			}
			return
		}
		w.visit(x, s, chain(path, s.words[i].hash), depth+1, i+1)
		if s.words[i].roles.has(outcome) {
			return
		}
	}
}
