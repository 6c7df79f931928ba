package template

import (
	"math/bits"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// An index finds the earliest pattern that a sentence fits. It is a prefix tree
// over fixed words whose nodes are found by the hash of their path, so that a
// sentence of fixed words alone goes to its node in one step.
//
// Any other sentence is searched for. With the patterns "user <*> logged in"
// and "user created", the sentence "user zork logged in" reaches the node
// "user", finds no child "zork", skips that word since a placeholder follows
// the node, and goes on through "logged" and "in". Only at the end is it checked
// that the skipped words suit that pattern's own placeholders.
type index struct {
	patterns []pattern
	sameNode []int32 // for each pattern, the next with the same fixed words
	nodes    []node  // open-addressed
}

type node struct {
	hash      uint64
	first     int32 // the earliest pattern that ends here
	example   int32 // the earliest that passes through
	used      bool
	isOnlyFit bool  // no earlier pattern could take a sentence of just these words
	skip      uint8 // the most words that any placeholder after this path takes
	takes     takes
}

const (
	noPattern = -1
	// maxSearchSteps bounds the work on one sentence. Real ones take a few dozen.
	maxSearchSteps = 4096
)

func newIndex(patterns []pattern) *index {
	paths := 1
	for i := range patterns {
		paths += len(patterns[i].placeholders)
	}
	x := &index{patterns: patterns, sameNode: make([]int32, len(patterns)), nodes: make([]node, 1<<bits.Len(uint(paths+paths/2)))}
	for i := int32(len(patterns)) - 1; i >= 0; i-- {
		p := &patterns[i]
		n := x.add(logtext.LevelHash(p.level), i, p.placeholders[0])
		for j, word := range p.words {
			n = x.add(logtext.Chain(n.hash, word), i, p.placeholders[j+1])
		}
		x.sameNode[i], n.first = n.first, i
	}
	for i := range patterns {
		if n := x.node(patterns[i].hash()); n.first == int32(i) {
			n.isOnlyFit = !x.isHiddenByEarlier(n.first)
		}
	}
	return x
}

func (x *index) add(hash uint64, pattern int32, next placeholder) *node {
	n := x.node(hash)
	if !n.used {
		*n = node{hash: hash, first: noPattern, used: true}
	}
	n.example, n.skip, n.takes = pattern, max(n.skip, next.words), n.takes|next.takes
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

// isHiddenByEarlier reports whether the placeholders of an earlier pattern might take
// some of this one's fixed words.
func (x *index) isHiddenByEarlier(i int32) bool {
	p := &x.patterns[i]
	s := logtext.Sentence{Level: p.level, Words: make([]logtext.Word, len(p.words)+1)}
	for j, hash := range p.words {
		s.Words[j].Hash = hash
	}
	found, _ := x.search(&s, anyWords)
	return found != noPattern && found < i
}

// find returns the earliest pattern that s fits, or noPattern, and the words of
// s that are not its fixed words.
func (x *index) find(s *logtext.Sentence) (found int32, variable logtext.WordSet) {
	if n := x.node(s.Hash); n.isOnlyFit {
		return n.first, 0
	}
	return x.search(s, exactly)
}

// findLoosely is find for a sentence that fits no pattern exactly.
func (x *index) findLoosely(s *logtext.Sentence) (found int32, variable logtext.WordSet) {
	return x.search(s, withFileNames)
}

// A search tries every way to share a sentence's words between fixed words and placeholders.
type search struct {
	*index
	fit      fit
	steps    int
	places   [logtext.MaxWords + 1]uint8 // of the fixed words so far
	best     int32
	variable logtext.WordSet // for best
}

func (x *index) search(s *logtext.Sentence, f fit) (found int32, variable logtext.WordSet) {
	w := search{index: x, fit: f, best: noPattern}
	w.visit(s, logtext.LevelHash(s.Level), 0, 0)
	return w.best, w.variable
}

// visit goes on from the node of a path of depth fixed words, at word i of s.
func (w *search) visit(s *logtext.Sentence, path uint64, depth, i int) {
	n := w.node(path)
	w.steps++
	if !n.used || w.steps > maxSearchSteps {
		return
	}
	last := i + int(n.skip)
	if w.fit >= loosely && n.takes&(takesIDs|takesNames) != 0 {
		last += logtext.MaxDataWords
	}
	for ; i <= last; i++ {
		w.places[depth] = uint8(i)
		if i == s.Len() {
			w.arrive(s, n, depth)
			return
		}
		w.visit(s, logtext.Chain(path, s.Words[i].Hash), depth+1, i+1)
		if w.fit < loosely {
			if s.Words[i].IsOutcome() {
				return
			}
			continue
		}
		w.visitOtherNumbers(s, path, depth, i)
		if s.Words[i].IsOptional() {
			last++
		}
	}
}

// visitOtherNumbers tries word i in the plural or the singular. Training keeps
// outcomes apart: "1 error" beside "0 errors" is worth an event of its own.
func (w *search) visitOtherNumbers(s *logtext.Sentence, path uint64, depth, i int) {
	if w.fit == onlyLoosely && s.Words[i].IsOutcome() {
		return
	}
	var room [8]uint64
	for _, hash := range s.OtherNumbers(room[:0], i) {
		w.visit(s, logtext.Chain(path, hash), depth+1, i+1)
	}
}

// arrive checks the patterns that end at a node.
func (w *search) arrive(s *logtext.Sentence, n *node, depth int) {
	places := w.places[:depth+1]
	for p := n.first; p != noPattern && (w.best == noPattern || p < w.best); p = w.sameNode[p] {
		if w.fit == anyWords || len(w.patterns[p].words) == depth && w.patterns[p].fits(s, places, w.fit) {
			w.best, w.variable = p, 1<<s.Len()-1
			for _, place := range places[:depth] {
				w.variable &^= 1 << place
			}
		}
	}
}
