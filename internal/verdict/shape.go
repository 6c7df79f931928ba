package verdict

import (
	"sync/atomic"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A shape is all that follows from a sequence's events alone, without its times
// and values.
type shape struct {
	info, unseen        int
	score, failureScore float64
	gravest             int // the position of the event that has failureScore
	findings            []finding.Finding
	contexts            []finding.Cause
}

// The memo remembers recent shapes, because most requests take one of a few
// paths, and in an outage they fail in one of a few ways. All detectors share it,
// so that its size is fixed however many there are. A shape gets in when it is
// sighted twice with no other between that has the same place.
var memo [1 << memoBits]struct {
	sighted atomic.Uint64 // the hash of the last shape that missed
	entry   atomic.Pointer[memoEntry]
}

const (
	memoBits      = 12
	maxMemoEvents = 128 // longer sequences seldom repeat
)

type memoEntry struct {
	detector uint64
	cut      sequence.Cut
	events   []template.ID
	shape
	explanation atomic.Pointer[explainedShape]
}

func (e *memoEntry) isOf(d *Detector, s sequence.Sequence) bool {
	if e == nil || e.detector != d.serial || e.cut != s.Cut || len(e.events) != len(s.Steps) {
		return false
	}
	for at, event := range e.events {
		if s.Steps[at].Event != event {
			return false
		}
	}
	return true
}

// remembered returns the memo's entry for a sequence, or nil.
func (d *Detector) remembered(x *scratch, s sequence.Sequence) *memoEntry {
	if len(s.Steps) > maxMemoEvents {
		return nil
	}
	hash := d.serial
	for at := range s.Steps {
		hash = finding.Mix(hash, uint64(s.Steps[at].Event))
	}
	place := &memo[hash>>(64-memoBits)]
	if entry := place.entry.Load(); entry.isOf(d, s) {
		if place.sighted.Load() != 0 {
			place.sighted.Store(0)
		}
		return entry
	}
	if place.sighted.Swap(hash) != hash {
		return nil
	}
	entry := &memoEntry{detector: d.serial, cut: s.Cut, events: s.Events()}
	d.measure(x, s, &entry.shape, true)
	place.entry.Store(entry)
	return entry
}

// shapeOf returns a shape that is valid until the scratch space is used again.
func (d *Detector) shapeOf(x *scratch, s sequence.Sequence, withFindings bool) *shape {
	if entry := d.remembered(x, s); entry != nil {
		return &entry.shape
	}
	d.measure(x, s, &x.shape, withFindings)
	return &x.shape
}

// measure fills in a shape. It returns an explainer for the same sequence.
func (d *Detector) measure(x *scratch, s sequence.Sequence, into *shape, withFindings bool) explainer {
	*into = shape{unseen: x.encode(s.Steps, len(d.severities)), findings: into.findings[:0], contexts: into.contexts[:0]}
	q := explainer{Detector: d, examination: &x.examination, profile: d.profile, subject: s, terminals: x.terminals}
	into.info, q.phrases = x.scorer.Score(d.grammar, x.terminals)
	if d.windows {
		q.measureWindow(into, withFindings)
		return q
	}

	q.evidence = x.examine(d.profile, x.terminals, q.phrases, s.Cut)
	into.score = d.calibration.score(q.evidence)
	q.findGravest(into)
	if withFindings {
		q.findInShape(into)
	}
	return q
}

func (q *explainer) findGravest(into *shape) {
	for _, e := range q.tally.distinct {
		if q.severity(e) == template.Plain {
			continue
		}
		if score := q.eventScore(e); score > into.failureScore {
			into.failureScore, into.gravest = score, int(q.tally.of[e].first)
		}
	}
}

func (q *explainer) severity(e grammar.Symbol) template.Severity {
	if int(e) < len(q.severities) {
		return q.severities[e]
	}
	return q.vocabulary.Severity(q.subject.Steps[q.tally.of[e].first].Event)
}

func (q *explainer) eventScore(e grammar.Symbol) float64 {
	if q.profile.knows(e) {
		return q.eventScores.known[e]
	}
	return q.eventScores.unseen[q.severity(e)]
}
