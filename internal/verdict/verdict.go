// Package verdict says how strange a sequence is, and why.
//
// A sequence gives four kinds of evidence: how badly the grammar compresses it,
// how rare its rarest event is, and the best-attested invariant of counts and of
// order that it breaks. Cross-validation shows how much of each kind normal
// sequences give. The kind that most exceeds that decides, and the held-out
// sequences turn it into a score. docs/method.md has the reasoning.
package verdict

import "github.com/grammaranomaly/grammaranomaly/internal/template"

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

// Explanation is where and how a sequence leaves normal behaviour.
type Explanation struct {
	Reason   string        // at most MaxReasonBytes
	Culprits []int         // positions in the sequence, ascending
	Nearest  []template.ID // the nearest normal sequence
}

// Names gives the words for events.
type Names struct {
	Known  func(template.ID) string
	Unseen func(position int) string
}
