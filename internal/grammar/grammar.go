// Package grammar measures how much a sequence adds to a grammar that
// compresses other sequences, after Wang, Han and Fang, "Anomaly Sequences
// Detection from Logs Based on Compression".
//
// A sequence is read phrase by phrase. A phrase is the longest rule that the
// input goes on with, or else one terminal. After each phrase the grammar is
// reduced so that no pair of neighbouring symbols stands in it twice
// (overlapping pairs, as in "a a a", are no repeat) and every rule is used at
// least twice or stands for a trained sequence.
//
// Because the match is greedy, a phrase needs at most one reduction. Either the
// new pair stands elsewhere and becomes a rule, or the rule made by the previous
// phrase is followed by this phrase at its other use too, and grows by it (the
// paper's rules 2 or 3, then rule 1). Growing leaves the size as it was, and
// any other phrase adds one symbol. No rule is ever removed.
//
// Training and scoring are the same transform. Scoring lays its changes over an
// immutable Grammar, so it costs in proportion to the sequence.
package grammar

// Symbol is a terminal, below MaxTerminals, or a rule.
type Symbol uint32

const (
	// MaxTerminals bounds the terminals. Rule i is the symbol MaxTerminals + i.
	MaxTerminals = 1 << 31
	// MaxEvents bounds the total length of a grammar's distinct sequences.
	MaxEvents = 1 << 27
)

// IsRule reports whether s is a rule and not a terminal.
func (s Symbol) IsRule() bool { return s >= MaxTerminals }

// Rule returns the number of a rule.
func (s Symbol) Rule() int { return int(s - MaxTerminals) }

func ruleSymbol(rule int) Symbol { return MaxTerminals + Symbol(rule) }

// A gap is the place between two neighbouring symbols of a rule's body. A body
// is a linked list of gaps, so a stretch of it moves to a new rule by relinking
// its ends.
type gap struct {
	left, right Symbol
	prev        int32 // for a body's first gap, ^rule
	next        int32 // for a body's last gap, none
}

const none = -1

// A span is the expansion of a rule, as a place in a text of terminals.
type span struct{ start, end int32 }

// Grammar is a trained grammar. It is immutable and safe for concurrent use.
type Grammar struct {
	gaps  []gap
	pairs table // pair to its leftmost gap
	rules trie
	spans []span
	text  []Symbol // the start rule's expansion
	start []Symbol
}

// Size returns the number of symbols in all rules, the start rule included.
func (g *Grammar) Size() int {
	return len(g.start) + len(g.spans) + len(g.gaps)
}

// NumRules returns the number of rules, not counting the start rule.
func (g *Grammar) NumRules() int { return len(g.spans) }

// Expand returns the terminals that s stands for. The caller must not change them.
func (g *Grammar) Expand(s Symbol) []Symbol {
	if !s.IsRule() {
		return []Symbol{s}
	}
	at := g.spans[s.Rule()]
	return g.text[at.start:at.end:at.end]
}

// Density returns the paper's D for a sequence's I and length.
func Density(info, length int) float64 {
	if length == 0 {
		return 0
	}
	return float64(info) / float64(length)
}
