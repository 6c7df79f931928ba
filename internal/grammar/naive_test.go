package grammar

import (
	"maps"
	"slices"
)

// naive is the paper's algorithm as written: it searches every rule for a
// match, applies the reduction rules until none fits, and scores on a deep copy.
type naive struct {
	bodies map[Symbol][]Symbol
	pinned map[Symbol]bool
	start  []Symbol
	made   int
}

func trainNaive(sequences [][]Symbol) *naive {
	n := &naive{bodies: map[Symbol][]Symbol{}, pinned: map[Symbol]bool{}}
	for _, sequence := range sequences {
		own := n.read(sequence)
		if body := n.bodies[own]; len(body) == 1 {
			n.pinned[body[0]] = true
			delete(n.bodies, own)
		} else {
			n.start = append(n.start, own)
		}
	}
	return n
}

func (n *naive) size() int {
	size := len(n.start)
	for _, body := range n.bodies {
		size += len(body)
	}
	return size
}

func (n *naive) info(sequence []Symbol) int {
	clone := &naive{bodies: map[Symbol][]Symbol{}, pinned: maps.Clone(n.pinned), start: n.start, made: n.made}
	for rule, body := range n.bodies {
		clone.bodies[rule] = slices.Clone(body)
	}
	clone.read(sequence)
	return clone.size() - n.size()
}

func (n *naive) newRule(body ...Symbol) Symbol {
	rule := ruleSymbol(n.made)
	n.made++
	n.bodies[rule] = body
	return rule
}

func (n *naive) expand(s Symbol) []Symbol {
	if !s.IsRule() {
		return []Symbol{s}
	}
	var terminals []Symbol
	for _, part := range n.bodies[s] {
		terminals = append(terminals, n.expand(part)...)
	}
	return terminals
}

func (n *naive) read(input []Symbol) Symbol {
	own := n.newRule()
	n.pinned[own] = true
	for len(input) > 0 {
		phrase, length := input[0], 1
		for rule := range n.bodies {
			if word := n.expand(rule); rule != own && len(word) > length && len(word) <= len(input) && slices.Equal(word, input[:len(word)]) {
				phrase, length = rule, len(word)
			}
		}
		n.bodies[own] = append(n.bodies[own], phrase)
		input = input[length:]
		for reduced := true; reduced; {
			reduced = n.inlineSingleUse() || n.replaceRepeatedPair()
		}
	}
	return own
}

type place struct {
	rule Symbol
	at   int
}

func (n *naive) inlineSingleUse() bool {
	uses := map[Symbol][]place{}
	for rule, body := range n.bodies {
		for at, s := range body {
			if s.IsRule() && !n.pinned[s] {
				uses[s] = append(uses[s], place{rule, at})
			}
		}
	}
	for s, places := range uses {
		if use := places[0]; len(places) == 1 {
			n.bodies[use.rule] = slices.Replace(n.bodies[use.rule], use.at, use.at+1, n.bodies[s]...)
			delete(n.bodies, s)
			return true
		}
	}
	return false
}

func (n *naive) replaceRepeatedPair() bool {
	seen := map[[2]Symbol]place{}
	for rule, body := range n.bodies {
		for at := range len(body) - 1 {
			pair := [2]Symbol{body[at], body[at+1]}
			twin, repeated := seen[pair]
			if !repeated {
				seen[pair] = place{rule, at}
			} else if twin != (place{rule, at - 1}) {
				made := n.newRule(pair[0], pair[1])
				for _, use := range []place{{rule, at}, twin} {
					n.bodies[use.rule] = slices.Replace(n.bodies[use.rule], use.at, use.at+2, made)
				}
				return true
			}
		}
	}
	return false
}
