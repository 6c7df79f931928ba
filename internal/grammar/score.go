package grammar

// Phrase is one step of reading a sequence.
type Phrase struct {
	// Symbol is a terminal, a trained rule, or, from Grammar.NumRules on, a rule
	// that the sequence itself gave rise to.
	Symbol Symbol
	// End is the position after the phrase's last terminal.
	End  int32
	Join Join
}

// Scorer holds the scratch space for scoring, so that it allocates nothing once
// warm. The zero value is ready. It is not safe for concurrent use, but any
// number of Scorers can share a Grammar.
type Scorer struct {
	overlay transform
	phrases []Phrase
}

// Score returns the paper's I, the number of symbols that a sequence of
// terminals adds to the grammar, and its phrases, which are valid until the
// next call.
func (s *Scorer) Score(g *Grammar, sequence []Symbol) (info int, phrases []Phrase) {
	if len(sequence) == 0 {
		return 0, nil
	}
	phrase, length := g.match(sequence)
	s.phrases = append(s.phrases[:0], Phrase{Symbol: phrase, End: int32(length)})
	if length == len(sequence) {
		return 1, s.phrases
	}

	// The tables grow if this guess at the number of phrases is too small.
	const eventsPerPhrase, largestGuess = 3, 1 << 10
	t := &s.overlay
	t.reset(g, min(len(sequence)/eventsPerPhrase, largestGuess))
	t.text = sequence
	t.begin(phrase, 0)
	info = 1
	for at := length; at < len(sequence); at += length {
		phrase, length = t.match(at)
		join := t.push(phrase, at)
		if join != Grown {
			info++
		}
		s.phrases = append(s.phrases, Phrase{Symbol: phrase, End: int32(at + length), Join: join})
	}
	t.base, t.text = nil, nil
	return info, s.phrases
}
