package verdict

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Detector judges sequences. It is safe for concurrent use.
type Detector struct {
	grammar     *grammar.Grammar
	samples     []Sample
	symbols     []grammar.Symbol // of each sample, in the grammar
	calibration *calibration
	unseenRate  float64

	profile    *profile
	neighbours func() *neighbours // built for the first explanation
	// trainedScores remembers, by rule, the score of a sequence that is just that
	// rule, as most healthy ones are. It holds the complement of the score's bits,
	// so that zero means not yet known.
	trainedScores []atomic.Uint64
	scratch       sync.Pool
}

// derive fills in what follows from the stored fields.
func (d *Detector) derive(events int) {
	for i, symbol := range d.symbols {
		d.samples[i].Events = d.grammar.Expand(symbol)
	}
	normal := normalOnes(d.samples)
	d.profile = newProfile(normal, events, totalCount(normal))
	d.neighbours = sync.OnceValue(func() *neighbours { return newNeighbours(normal, events) })
	d.trainedScores = make([]atomic.Uint64, d.grammar.NumRules())
}

// Samples returns the training sequences, by run. The caller must not change them.
func (d *Detector) Samples() []Sample { return d.samples }

// Distinct returns the number of different training sequences.
func (d *Detector) Distinct() int {
	distinct := map[grammar.Symbol]struct{}{}
	for _, symbol := range d.symbols {
		distinct[symbol] = struct{}{}
	}
	return len(distinct)
}

// Symbols returns the size of the grammar.
func (d *Detector) Symbols() int { return d.grammar.Size() }

// UnseenRate returns the share of held-out sequences that had an unseen event.
func (d *Detector) UnseenRate() float64 { return d.unseenRate }

// Score judges a sequence. It allocates nothing once warm.
func (d *Detector) Score(events []template.ID, cut Cut) Verdict {
	if len(events) == 0 {
		return Verdict{}
	}
	s := d.borrow()
	v := Verdict{Length: len(events), Unseen: s.encode(events, len(d.profile.events))}
	var phrases []grammar.Phrase
	v.Info, phrases = s.scorer.Score(d.grammar, s.sequence)
	v.Density = grammar.Density(v.Info, v.Length)
	v.Score = d.score(s, phrases, cut)
	d.scratch.Put(s)
	return v
}

func (d *Detector) score(s *scratch, phrases []grammar.Phrase, cut Cut) float64 {
	var remembered *atomic.Uint64
	if whole := phrases[0].Symbol; len(phrases) == 1 && whole.IsRule() && cut == (Cut{}) {
		remembered = &d.trainedScores[whole.Rule()]
		if bits := remembered.Load(); bits != 0 {
			return math.Float64frombits(^bits)
		}
	}
	score := d.calibration.score(s.examine(d.profile, s.sequence, phrases, cut))
	if remembered != nil {
		remembered.Store(^math.Float64bits(score))
	}
	return score
}

// Explain says where and how a sequence leaves normal behaviour.
func (d *Detector) Explain(events []template.ID, cut Cut, names Names) Explanation {
	if len(events) == 0 {
		return Explanation{}
	}
	s := d.borrow()
	defer d.scratch.Put(s)
	s.encode(events, len(d.profile.events))
	_, phrases := s.scorer.Score(d.grammar, s.sequence)
	i := explainer{
		examination: &s.examination, profile: d.profile, neighbours: d.neighbours(), routine: d.calibration.routine,
		names: names, sequence: s.sequence, phrases: phrases,
	}
	return i.explain(cut)
}

type scratch struct {
	examination
	sequence []grammar.Symbol
	unseen   map[template.ID]grammar.Symbol
}

func (d *Detector) borrow() *scratch {
	if s, ok := d.scratch.Get().(*scratch); ok {
		return s
	}
	return &scratch{examination: examination{tally: newTally(len(d.profile.events))}}
}

// encode turns events into terminals, numbering the unseen ones on from the
// known, and returns how many were unseen.
func (s *scratch) encode(events []template.ID, known int) (unseen int) {
	if cap(s.sequence) < len(events) {
		s.sequence = make([]grammar.Symbol, 2*len(events))
	}
	sequence := s.sequence[:len(events)]
	s.sequence = sequence
	for i, e := range events {
		if e < template.ID(known) {
			sequence[i] = grammar.Symbol(e)
			continue
		}
		if unseen++; unseen == 1 {
			s.forgetUnseen()
		}
		symbol, ok := s.unseen[e]
		if !ok {
			symbol = grammar.Symbol(known + len(s.unseen))
			s.unseen[e] = symbol
		}
		sequence[i] = symbol
	}
	return unseen
}

func (s *scratch) forgetUnseen() {
	// Clearing costs as much as the map ever held.
	const largestKept = 1 << 10
	if s.unseen == nil || len(s.unseen) > largestKept {
		s.unseen = map[template.ID]grammar.Symbol{}
	}
	clear(s.unseen)
}

// Lacks returns which of the suspected ends a sequence does look to be without.
func (d *Detector) Lacks(steps []Step, suspected Cut) Cut {
	events := Sequence{Steps: steps}.Events()
	mends := func(with, without Cut) bool { return d.Score(events, with).Score+1 < d.Score(events, without).Score }
	return Cut{
		Start: suspected.Start && mends(suspected, Cut{End: suspected.End}),
		End:   suspected.End && mends(suspected, Cut{Start: suspected.Start}),
	}
}
