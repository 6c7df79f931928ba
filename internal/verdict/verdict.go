// Package verdict says how strange a sequence is, and why.
//
// A detector runs a list of evidence over a sequence (method.go). Each kind has a
// package of its own, and is calibrated on its own, so that variety in one cannot drown
// out another. The highest answer is the score. Training data is expected to hold some
// faults, so each sample counts only as far as it looks healthy.
// docs/internals/verdict.md has the reasoning.
package verdict

import (
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

const (
	// DefaultThreshold flags about one normal sequence in a thousand.
	DefaultThreshold = evidence.Threshold
	// EnoughSequences is the least that training needs to observe that rate.
	EnoughSequences = evidence.EnoughSequences
	// MaxReasonBytes bounds a reason.
	MaxReasonBytes = evidence.MaxReasonBytes
)

// Callers need none of the packages below this one.
type (
	// Explanation is where and how a sequence leaves normal behaviour.
	Explanation = evidence.Explanation
	// Vocabulary is what a detector must know of the events.
	Vocabulary = evidence.Vocabulary
	// Sample is the training sequences of one run that have the same events.
	Sample = profile.Sample
	// Constants are the method's free numbers.
	Constants = profile.Constants
)

// DefaultConstants returns the constants of every model file.
func DefaultConstants() Constants { return profile.DefaultConstants() }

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
