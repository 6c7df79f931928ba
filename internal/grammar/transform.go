package grammar

// A transform holds what reading sequences adds to a base grammar, and its
// changes to that grammar's gaps. Training has an empty base.
type transform struct {
	base *Grammar
	text []Symbol

	gaps     []gap // numbered on from the base's
	edits    table // base gap to its changed copy
	copies   []gap
	pairs    table // pair to gap; an entry is stale once its gap holds another pair
	rules    trie
	numRules int

	// The sequence being read.
	own       Symbol // its rule, once it has two symbols
	tail      int32  // its last gap
	last      Symbol // its last symbol
	lastStart int    // where in text that symbol starts

	// While last is a rule that may still grow, its body is left in place at
	// its other use, from the gap first to the gap final.
	growing      bool
	first, final int32
}

// Join says how a phrase met the one before it.
type Join uint8

const (
	// Apart is a first phrase, or one that made a pair the grammar did not have.
	Apart Join = iota
	// Paired repeated a pair, which became a rule.
	Paired
	// Grown continued the repeat that the phrase before was part of. It alone adds no symbol.
	Grown
)

func (t *transform) reset(base *Grammar, phrases int) {
	t.base = base
	t.gaps, t.copies = t.gaps[:0], t.copies[:0]
	t.edits.reset(phrases)
	t.pairs.reset(2 * phrases)
	t.rules.reset(phrases / 2)
	t.numRules = base.NumRules()
}

// begin starts a sequence with its first phrase, at a place in text.
func (t *transform) begin(phrase Symbol, at int) {
	t.own, t.tail, t.last, t.lastStart, t.growing = 0, none, phrase, at, false
}

// match returns the phrase at a place in text, and its length.
func (t *transform) match(at int) (Symbol, int) {
	input := t.text[at:]
	phrase, length := t.base.match(input)
	if rule, n := t.rules.longest(t.text, input); n > length {
		phrase, length = rule, n
	}
	if t.growing {
		if word := t.text[t.lastStart:at]; length < len(word) && len(word) <= len(input) && agreeUntil(word, input, 0) == len(word) {
			return t.last, len(word)
		}
	}
	return phrase, length
}

func (g *Grammar) match(input []Symbol) (Symbol, int) {
	if rule, length := g.rules.longest(g.text, input); length > 0 {
		return rule, length
	}
	return input[0], 1
}

// push appends the phrase found at a place in text, and reduces the grammar.
func (t *transform) push(phrase Symbol, at int) Join {
	var twin int32
	if t.growing {
		if next := t.gap(t.final).next; next != none && next != t.tail && t.gap(next).right == phrase {
			t.final = next
			return Grown
		}
		t.settle(at)
		// The new rule has one other use, so the pair can only be an overlap.
		twin = none
		if phrase == t.last {
			twin = t.findPair(phrase, phrase)
		}
	} else {
		twin = t.findPair(t.last, phrase)
	}
	if twin != none && twin != t.tail {
		t.growing, t.first, t.final, t.last = true, twin, twin, t.newRule()
		return Paired
	}

	id := int32(len(t.base.gaps) + len(t.gaps))
	prev := t.tail
	if prev == none {
		t.own = t.newRule()
		prev = ^int32(t.own.Rule())
	} else {
		t.edit(prev).next = id
	}
	t.gaps = append(t.gaps, gap{left: t.last, right: phrase, prev: prev, next: none})
	if twin == none {
		t.index(id, t.last, phrase)
	}
	t.tail, t.last, t.lastStart = id, phrase, at
	return Apart
}

// settle gives the grown rule its body and puts it at both of its uses. Its
// expansion ends at a place in text.
func (t *transform) settle(end int) {
	t.growing = false
	rule := t.last
	first := t.edit(t.first)
	before := first.prev
	first.prev = ^int32(rule.Rule())
	final := t.edit(t.final)
	after := final.next
	final.next = none

	if before >= 0 {
		g := t.edit(before)
		g.right, g.next = rule, after
		t.index(before, g.left, rule)
	}
	if t.tail != none {
		g := t.edit(t.tail)
		g.right = rule
		t.index(t.tail, g.left, rule)
	}
	if after != none {
		g := t.edit(after)
		// Of "a a a" only the left pair is indexed; the right one takes over.
		if g.left == g.right && g.next != none && t.gap(g.next).right == g.left {
			t.index(g.next, g.left, g.left)
		}
		g.left, g.prev = rule, before
		t.index(after, rule, g.right)
	}
	t.rules.insert(t.text, 0, rule, span{int32(t.lastStart), int32(end)})
}

func (t *transform) newRule() Symbol {
	t.numRules++
	return ruleSymbol(t.numRules - 1)
}

func (t *transform) index(id int32, left, right Symbol) {
	t.pairs.put(uint32(left), uint32(right), id)
}

// findPair returns the leftmost gap between left and right, or none.
func (t *transform) findPair(left, right Symbol) int32 {
	if id := t.base.pairs.get(uint32(left), uint32(right)); t.holds(id, left, right) {
		return id
	}
	if id := t.pairs.get(uint32(left), uint32(right)); t.holds(id, left, right) {
		return id
	}
	return none
}

func (t *transform) holds(id int32, left, right Symbol) bool {
	if id == none {
		return false
	}
	g := t.gap(id)
	return g.left == left && g.right == right
}

// gap returns a gap for reading.
func (t *transform) gap(id int32) *gap {
	if own := int(id) - len(t.base.gaps); own >= 0 {
		return &t.gaps[own]
	}
	if i := t.edits.get(0, uint32(id)); i != none {
		return &t.copies[i]
	}
	return &t.base.gaps[id]
}

// edit returns a gap for writing, valid until the next edit.
func (t *transform) edit(id int32) *gap {
	if own := int(id) - len(t.base.gaps); own >= 0 {
		return &t.gaps[own]
	}
	i := t.edits.get(0, uint32(id))
	if i == none {
		i = int32(len(t.copies))
		t.copies = append(t.copies, t.base.gaps[id])
		t.edits.put(0, uint32(id), i)
	}
	return &t.copies[i]
}
