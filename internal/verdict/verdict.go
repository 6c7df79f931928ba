// Package verdict says how strange a sequence is, and why.
//
// A sequence is asked four questions, and each answer is calibrated on its own,
// so that variety in one cannot drown out another:
//
//   - Its shape: how badly the grammar compresses it, how rare its rarest event
//     is, and which invariants it violates (evidence.go, calibration.go).
//   - Its failures: whether it has an event that tells of trouble, and that
//     healthy sequences seldom have (failures.go).
//   - Its values: whether one tells an unusual outcome (values.go).
//   - Its times: whether a step came late (timing.go).
//
// The highest answer is the score. Training data is expected to hold some faults,
// so each sample counts only as far as it looks healthy (screen.go).
// docs/internals/verdict.md has the reasoning.
package verdict

import (
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

const (
	// DefaultThreshold flags about one normal sequence in a thousand.
	DefaultThreshold = 3.0
	// EnoughSequences is the least that training needs to observe that rate.
	EnoughSequences = 1000
)

// Verdict is how strange a sequence is.
type Verdict struct {
	Length int
	Info   int // the paper's I
	Unseen int // events that training never saw
	// Density is the paper's D.
	Density float64
	// Score is s when about one normal sequence in 10^s is this strange.
	Score float64
}

// Explanation is where and how a sequence leaves normal behaviour. Its lists may
// be shared, and must not be changed.
type Explanation struct {
	Reason string // at most MaxReasonBytes
	// Cause is equal for sequences that went wrong in the same way, though their
	// reasons may differ in a count or a time.
	Cause    finding.Cause
	Culprits []int         // positions in the sequence, ascending
	Nearest  []template.ID // the nearest normal sequence
}

// Vocabulary is what a detector must know of the events.
type Vocabulary interface {
	Len() int
	Name(template.ID) string
	Severity(template.ID) template.Severity
	ValueStats(template.ID, template.Value) template.ValueStats
	DescribeValue(template.ID, template.Value) (has, normally string)
}
