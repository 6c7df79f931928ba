package model

import (
	"fmt"

	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

const maxStrangest = 10

// Report is what the user should know about the training data.
type Report struct {
	// Strangest is the new sequences that the others explain least, strangest first.
	Strangest []Strange
	// SetAside counts the new sequences that look like faults, and so teach nothing.
	SetAside int
	Warnings []string
}

// Strange is a training sequence as a model without it would judge it.
type Strange struct {
	Part, Key string
	Length    int
	Score     float64
	Reason    string
}

func (r *Report) add(part *Partition, review verdict.Review, keys []string) {
	for _, s := range review.Strangest {
		r.Strangest = append(r.Strangest, Strange{Part: part.Name, Key: keys[s.Sample], Length: s.Length, Score: s.Score, Reason: s.Reason})
	}
	warn := func(format string, values ...any) {
		warning := fmt.Sprintf(format, values...)
		if part.Name != "" {
			warning = fmt.Sprintf("part %q: %s", part.Name, warning)
		}
		r.Warnings = append(r.Warnings, warning)
	}
	if n := part.Stats().Sequences; 0 < n && n < verdict.EnoughSequences {
		warn("too little data to back the default threshold of %g: that takes %d sequences and there are %d, so higher scores are extrapolated",
			verdict.DefaultThreshold, verdict.EnoughSequences, n)
	}
	r.SetAside += review.SetAside
}
