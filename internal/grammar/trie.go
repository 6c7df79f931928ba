package grammar

// A trie finds the longest rule that an input starts with. It is path
// compressed: a node names a place in a text, so it takes room for each rule
// and not for each terminal of each expansion.
type trie struct {
	nodes []node // the root is first
	edges table  // parent and next terminal to child
}

// A node stands for the terminals text[start : start+depth].
type node struct {
	start, depth int32
	rule         Symbol // zero if no rule expands to this
	branches     uint32 // a bit for each child's terminal modulo 32; it spares most failing look-ups
}

func branchBit(s Symbol) uint32 { return 1 << (s % 32) }

func (t *trie) reset(rules int) {
	t.nodes = append(t.nodes[:0], node{})
	t.edges.reset(rules)
}

// longest returns the longest rule that input starts with and its length, or zeros.
func (t *trie) longest(text, input []Symbol) (rule Symbol, length int) {
	at, depth := int32(0), 0
	for depth < len(input) && t.nodes[at].branches&branchBit(input[depth]) != 0 {
		if at = t.edges.find(uint32(at), uint32(input[depth])).value - 1; at == none {
			break
		}
		child := &t.nodes[at]
		label := text[child.start : child.start+child.depth]
		if len(label) > len(input) {
			break
		}
		if depth = agreeUntil(label, input, depth+1); depth < len(label) {
			break
		}
		if child.rule != 0 {
			rule, length = child.rule, depth
		}
	}
	return rule, length
}

// insert adds a rule, searching from a node that stands for a prefix of its
// expansion, and returns the rule's node.
func (t *trie) insert(text []Symbol, from int32, rule Symbol, expansion span) int32 {
	word := text[expansion.start:expansion.end]
	at := from
	for depth := int(t.nodes[at].depth); depth < len(word); {
		child := t.edges.get(uint32(at), uint32(word[depth]))
		if child == none {
			return t.attach(at, word[depth], node{start: expansion.start, depth: int32(len(word)), rule: rule})
		}
		old := t.nodes[child]
		label := text[old.start : old.start+old.depth]
		shared := agreeUntil(label[:min(len(label), len(word))], word, depth+1)
		if shared < len(label) {
			fork := t.attach(at, word[depth], node{start: old.start, depth: int32(shared)})
			t.link(fork, label[shared], child)
			child = fork
		}
		at, depth = child, shared
	}
	t.nodes[at].rule = rule
	return at
}

func (t *trie) attach(parent int32, by Symbol, child node) int32 {
	index := int32(len(t.nodes))
	t.nodes = append(t.nodes, child)
	t.link(parent, by, index)
	return index
}

func (t *trie) link(parent int32, by Symbol, child int32) {
	t.nodes[parent].branches |= branchBit(by)
	t.edges.put(uint32(parent), uint32(by), child)
}

// agreeUntil returns the first position at or after from where word differs
// from input, which is at least as long, or the length of word.
func agreeUntil(word, input []Symbol, from int) int {
	input = input[:len(word)]
	for from < len(word) && word[from] == input[from] {
		from++
	}
	return from
}
