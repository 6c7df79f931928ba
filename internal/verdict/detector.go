package verdict

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/shape"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/timing"
)

// Detector judges sequences. It is safe for concurrent use.
type Detector struct {
	method  *method
	model   evidence.Model
	grammar *grammar.Grammar
	symbols []grammar.Symbol // of each sample, in the grammar

	members           []member
	byEvents, bySteps []member // the two parts of members
	// These also answer where sequences end (ends.go). They are nil if the method lacks them.
	shape  *shape.Evidence
	timing *timing.Evidence

	sources     map[string]bool // that own an event
	coarse      []bool          // by event; see Coarse
	mixesClocks bool            // some event is coarse
	// countsAsStamped is set for a model of format 1 or 2, whose I and D know nothing of skew.
	countsAsStamped bool
	serial          uint64 // tells detectors apart in the memo
	scratch         sync.Pool
}

var detectors atomic.Uint64

func newDetector(options Options) *Detector {
	d := &Detector{method: &forRequests, serial: detectors.Add(1)}
	if options.Windows {
		d.method = &forWindows
	}
	d.model = evidence.Model{Vocabulary: options.Vocabulary, Events: evidence.EventsOf(options.Vocabulary), Constants: options.Constants}
	if options.Constants == nil {
		d.model.Constants = new(DefaultConstants())
	}
	return d
}

// Samples returns the training sequences, by run. The caller must not change them.
func (d *Detector) Samples() []Sample { return d.model.Samples }

// Profile returns what holds in healthy sequences. The caller must not change it.
func (d *Detector) Profile() *profile.Profile { return d.model.Profile }

// Owners returns, by event, the one source that wrote it in training, or "". The
// caller must not change them.
func (d *Detector) Owners() []string { return d.model.Owners }

// HasSequences reports whether training had any, so that there is something to score against.
func (d *Detector) HasSequences() bool { return len(d.model.Samples) > 0 }

// Distinct returns the number of different training sequences.
func (d *Detector) Distinct() int {
	return len(slices.Compact(slices.Sorted(slices.Values(d.symbols))))
}

// Symbols returns the size of the grammar.
func (d *Detector) Symbols() int { return d.grammar.Size() }

// UnseenRate returns the share of held-out sequences that had an unseen event.
func (d *Detector) UnseenRate() float64 {
	if d.shape == nil {
		return 0
	}
	return d.shape.UnseenRate()
}

// scratch is the room for judging one sequence.
type scratch struct {
	evidence.Case
	scorer grammar.Scorer
	scores []float64 // of each member that has run
}

func (d *Detector) open(s sequence.Sequence) *scratch {
	x, ok := d.scratch.Get().(*scratch)
	if !ok {
		x = &scratch{}
	}
	x.Open(&d.model, s)
	return x
}

func (d *Detector) close(x *scratch) {
	x.Open(nil, sequence.Sequence{})
	d.scratch.Put(x)
}

// run has some evidence examine the case, and raises the case's score to the highest answer.
func (x *scratch) run(members []member) {
	x.scores = x.scores[:0]
	for i := range members {
		score := members[i].Examine(&x.Case)
		x.scores, x.Score = append(x.scores, score), max(x.Score, score)
	}
}

// Score judges a sequence.
func (d *Detector) Score(s sequence.Sequence) Verdict { return d.Examine(s, nil) }

// Examine judges a sequence, and replaces what findings holds unless that is nil.
// Once warm, it allocates only to remember events that it meets a second time.
func (d *Detector) Examine(s sequence.Sequence, findings *finding.Findings) (v Verdict) {
	if findings != nil {
		findings.List, findings.Contexts = findings.List[:0], findings.Contexts[:0]
	}
	if len(s.Steps) == 0 {
		return v
	}
	x := d.open(s)
	defer d.close(x)
	if entry := d.remembered(x); entry == nil {
		v = d.examineEvents(x, findings)
	} else if v = entry.verdict; findings != nil {
		findings.List, findings.Contexts = append(findings.List, entry.findings.List...), append(findings.Contexts, entry.findings.Contexts...)
	}
	x.Findings, x.Score = findings, v.Score
	x.run(d.bySteps)
	v.Score = x.Score
	if findings != nil && v.Unseen > 0 {
		d.excuseNewSources(s, findings.List)
	}
	if d.countsAsStamped && s.AsStamped != nil {
		stamped := d.Score(sequence.Untimed(s.AsStamped, s.Cut))
		v.Info, v.Density = stamped.Info, stamped.Density
	}
	return v
}

// examineEvents gives the verdict that follows from the events alone.
func (d *Detector) examineEvents(x *scratch, findings *finding.Findings) Verdict {
	x.Count()
	v := Verdict{Length: len(x.Terminals), Unseen: x.Unseen}
	v.Info, x.Phrases = x.scorer.Score(d.grammar, x.Terminals)
	x.Findings, x.Score = findings, 0
	x.run(d.byEvents)
	v.Density, v.Score, x.Findings = grammar.Density(v.Info, v.Length), x.Score, nil
	return v
}

// Violations returns the invariants that a request does not keep, and the rewordings that
// explain some of its missing steps.
func (d *Detector) Violations(s sequence.Sequence) ([]profile.Violation, []shape.Rewording) {
	if d.shape == nil {
		return nil, nil
	}
	x := d.open(s)
	defer d.close(x)
	return d.shape.ListViolations(&x.Case)
}
