package verdict

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Detector judges sequences. It is safe for concurrent use.
type Detector struct {
	vocabulary Vocabulary
	constants  Constants
	windows    bool

	// These are stored in the model file.
	grammar     *grammar.Grammar
	samples     []Sample
	symbols     []grammar.Symbol // of each sample, in the grammar
	owners      []string         // by event, the one source that writes it, or ""
	coarse      []bool           // by event; see Coarse
	bursts      []float64        // by event; see measureBursts
	calibration *calibration
	lateness    tail
	unseenRate  float64
	// strangeShares is, by event, the share of held-out sequences with it as their
	// rarest that were strange.
	strangeShares []float64
	upkeep        upkeep

	mixesClocks bool   // some event is coarse
	serial      uint64 // tells detectors apart in the memo
	severities  []template.Severity
	causes      []finding.Cause // by event
	profile     *profile
	lapses      map[rule]float64 // the exceptions that the profile took for faults
	eventScores eventScores
	timing      *timing            // nil if training had no times
	rates       *rates             // nil unless sequences are windows
	neighbours  func() *neighbours // built for the first explanation
	scratch     sync.Pool
}

var detectors atomic.Uint64

func newDetector(options Options) *Detector {
	d := &Detector{vocabulary: options.Vocabulary, constants: DefaultConstants(), windows: options.Windows, serial: detectors.Add(1)}
	if options.Constants != nil {
		d.constants = *options.Constants
	}
	for e := range template.ID(d.vocabulary.Len()) {
		d.severities = append(d.severities, d.vocabulary.Severity(e))
		d.causes = append(d.causes, finding.CauseOfName(d.vocabulary.Name(e)))
	}
	return d
}

// derive fills in what follows from the samples.
func (d *Detector) derive() {
	events := len(d.severities)
	for i, symbol := range d.symbols {
		d.samples[i].Events = d.grammar.Expand(symbol)
	}
	d.profile = newProfile(d.samples, events, totalMass(d.samples), &d.constants)
	d.lapses = d.profile.countLapses(d.samples)
	d.eventScores = newEventScores(d.profile, d.severities, d.windows)
	d.neighbours = sync.OnceValue(func() *neighbours { return newNeighbours(d.samples, events) })
	if d.windows {
		d.rates = newRates(d.samples, events)
	} else {
		d.timing = newTiming(d.samples, events, &d.constants, func(int) bool { return true })
	}
}

// Samples returns the training sequences, by run. The caller must not change them.
func (d *Detector) Samples() []Sample { return d.samples }

// Owners returns, by event, the one source that wrote it in training, or "". The
// caller must not change them.
func (d *Detector) Owners() []string { return d.owners }

// Bursts returns what a later training run needs as Options.Bursts. The caller must
// not change them.
func (d *Detector) Bursts() []float64 { return d.bursts }

// Distinct returns the number of different training sequences.
func (d *Detector) Distinct() int {
	return len(slices.Compact(slices.Sorted(slices.Values(d.symbols))))
}

// Symbols returns the size of the grammar.
func (d *Detector) Symbols() int { return d.grammar.Size() }

// UnseenRate returns the share of held-out sequences that had an unseen event.
func (d *Detector) UnseenRate() float64 { return d.unseenRate }

// Score judges a sequence.
func (d *Detector) Score(s sequence.Sequence) Verdict { return d.Examine(s, nil) }

// Examine judges a sequence, and replaces what findings holds unless that is nil.
// Once warm, it allocates only to remember a shape that it meets a second time.
func (d *Detector) Examine(s sequence.Sequence, findings *finding.Findings) Verdict {
	if findings != nil {
		findings.List, findings.Contexts = findings.List[:0], findings.Contexts[:0]
	}
	if len(s.Steps) == 0 {
		return Verdict{}
	}
	x := d.borrow()
	defer d.scratch.Put(x)
	shape := d.shapeOf(x, s, findings != nil)
	timeScore, latest := d.latestStep(x, s)
	valueScore, _ := d.oddestValue(s)
	if findings != nil {
		findings.List = d.findOddValues(s, d.findSlowSteps(s, x.late, append(findings.List, shape.findings...)))
		findings.List = d.findLate(s, &latest, findings.List)
		findings.Contexts = append(findings.Contexts, shape.contexts...)
		d.findSlowSources(s, x.late, findings)
	}
	return Verdict{
		Length: len(s.Steps), Info: shape.info, Unseen: shape.unseen, Density: grammar.Density(shape.info, len(s.Steps)),
		Score: max(shape.score, shape.failureScore, timeScore, valueScore),
	}
}

// latestStep leaves all the late steps in the scratch space.
func (d *Detector) latestStep(x *scratch, s sequence.Sequence) (score float64, latest lateStep) {
	x.late = x.late[:0]
	if d.timing == nil {
		return 0, latest
	}
	x.late = d.timing.lateSteps(s.Steps, x.late)
	for _, step := range x.late {
		if step.lateness > latest.lateness {
			latest = step
		}
	}
	if latest.lateness == 0 {
		return 0, latest
	}
	// However regular training was, a step counts only as far as it is slow.
	slowness := 1 - Below(latest.excess, math.Log10(slowFactor))
	return slowness * max(0, d.lateness.at(latest.lateness)-timeHandicap), latest
}

// UsualDelay returns the usual time from one event to the next, and what it
// normally stays under. It reports false if training did not show it.
func (d *Detector) UsualDelay(from, to template.ID) (median, limit time.Duration, ok bool) {
	if d.timing == nil || max(from, to) >= template.ID(len(d.severities)) {
		return 0, 0, false
	}
	p := d.timing.paceOf(grammar.Symbol(from), grammar.Symbol(to))
	return p.median, p.limit + d.timing.tick, p.delays > 0
}
