// Package evidence is the seam between a detector and the kinds of evidence that it
// runs: what a kind must do (Evidence), what it learns from (Model, Training), and what
// it is asked about (Case). A kind does not know which others exist.
package evidence

import (
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// A Spec introduces a kind of evidence to a detector.
type Spec struct {
	// Name labels its section of a model file, so it never changes.
	Name string
	// Finds lists the kinds of finding that it makes, and so describes.
	Finds []finding.Kind
	// New returns the evidence, to be either trained or read.
	New func(*Model) Evidence
}

// Evidence is one question that is asked of every sequence. Once it is trained or read,
// it must be safe for concurrent use.
type Evidence interface {
	Train(*Training) error
	// Write and Read store what cannot be learned again cheaply from the samples. A model
	// file that lacks the section has the evidence trained as it is opened.
	Write(*wire.Writer)
	Read(*wire.Reader)

	// Examine returns a score on the scale of package calibration, and appends to the
	// case's findings unless those are nil. It should not allocate.
	Examine(*Case) float64
	// Explain tells what made the score. It returns no rank if it has nothing to tell.
	Explain(*Case) Explanation
	// Describe tells one of its findings, as the reason of an incident.
	Describe(*Case, *finding.Finding) string
}

// A Blamer is evidence that does not simply blame the source of a finding's step.
type Blamer interface {
	Blame(sequence.Sequence, *finding.Finding, []finding.Blame) []finding.Blame
}

// Unstored is embedded by evidence that has nothing of its own to train or store.
type Unstored struct{}

// Train does nothing.
func (Unstored) Train(*Training) error { return nil }

// Write does nothing.
func (Unstored) Write(*wire.Writer) {}

// Read does nothing.
func (Unstored) Read(*wire.Reader) {}

const (
	// Threshold is the default score from which a sequence is detected.
	Threshold = 3.0
	// EnoughSequences is the least that training needs to observe what that stands for.
	EnoughSequences = 1000
	// RoutineScore is the score up to which evidence is an everyday matter.
	RoutineScore = 2
	// StrangeScore is the score from which a sequence has a vague finding.
	StrangeScore = 1.5
	// MaxFindings bounds those about a sequence's events, and those about its values.
	MaxFindings = 32
)

// Explanation is where and how a sequence leaves normal behaviour. Its lists may
// be shared, and must not be changed.
type Explanation struct {
	Reason string // at most MaxReasonBytes
	// Cause is equal for sequences that went wrong in the same way, though their
	// reasons may differ in a count or a time.
	Cause    finding.Cause
	Culprits []int         // positions in the sequence, ascending
	Nearest  []template.ID // the nearest normal sequence
	Rank     Rank
}

// Rank decides which reason is told, of several that would have a sequence detected.
type Rank uint8

// The ranks, least first.
const (
	Unusual Rank = iota + 1 // a plain event or path that is new or rare
	Slow
	OddValue
	Violation
	Failure
)
