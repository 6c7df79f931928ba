package template

import "github.com/grammaranomaly/grammaranomaly/internal/logtext"

// A form is a distinct sentence of the training messages, with its values masked.
type form struct {
	logtext.Sentence
	draft  Draft
	values eventValues
	traits []logtext.Trait
	// meaningful words stay whatever else training shows.
	meaningful logtext.WordSet
	// open words have been found to be values.
	open logtext.WordSet
	// A form that was stored lacks some text. Its settled words were values then, and
	// so must stay values. Of its unspelled words it has only the hashes.
	settled, unspelled logtext.WordSet
}

func newForm(s *logtext.Sentence, draft Draft) *form {
	f := &form{Sentence: s.Masked(0), draft: draft}
	f.traits = f.Traits()
	for i, t := range f.traits {
		if f.TellsOutcome(i) || f.IsEnglishParticiple(i) && t.Cue != logtext.CueBound && !t.Named {
			f.meaningful.Add(i)
		}
	}
	return f
}

// respell takes the text that was not stored from another message of the form.
func (f *form) respell(s *logtext.Sentence) {
	masked := s.Masked(0)
	for i := range masked.Words {
		masked.Words[i].Before.Widen(f.Words[i].Before)
	}
	f.Sentence, f.unspelled = masked, 0
}

// formKey covers all that decides which pattern a sentence fits.
func formKey(s *logtext.Sentence) uint64 {
	key := s.Hash
	for i := range s.Words {
		key = logtext.Chain(key, uint64(s.Words[i].Before.Count))
	}
	return key
}
