package sequence

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Habits is what a model knows of how sequences begin.
type Habits interface {
	// Opens reports whether most healthy sequences that have an event begin with it.
	Opens(template.ID) bool
	// Leads reports whether healthy sequences have one event directly after another.
	Leads(from, to template.ID) bool
}

// Openers stands in for a model while one is learned. Each record votes for its event
// if it comes first in its sequence, and against it if not. The zero value is ready.
type Openers struct {
	votes map[opener]int
	// LongestPause is the longest within a sequence so far.
	LongestPause time.Duration
}

type opener struct {
	partition string
	event     template.ID
}

const maxOpeners = 1 << 16

// NotePauses takes the last steps of a sequence.
func (op *Openers) NotePauses(steps []Step) {
	for i := 1; i < len(steps); i++ {
		pause, _ := elapsed(steps[i-1].Time, steps[i].Time)
		op.LongestPause = max(op.LongestPause, pause)
	}
}

// Count takes the votes of steps of a sequence that began with first.
func (op *Openers) Count(partition string, first template.ID, steps []Step, fromItsStart bool) {
	if op.votes == nil {
		op.votes = map[opener]int{}
	}
	for i := range steps {
		voted := opener{partition, steps[i].Event}
		_, known := op.votes[voted]
		switch {
		case !known && len(op.votes) == maxOpeners:
		case i == 0 && fromItsStart:
			op.votes[voted]++
		case voted.event != first:
			op.votes[voted]--
		}
	}
}
