package buffer

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// openers knows which events begin sequences. A model knows that; while learning,
// each record votes for its event if it comes first, and against it if not.
type openers struct {
	round int32
	tally map[opener]int
	// longestWait is the longest pause within a sequence so far.
	longestWait time.Duration
}

type opener struct {
	partition string
	event     template.ID
}

const maxOpeners = 1 << 16

func (op *openers) votes(id *Identity, event template.ID) int {
	switch {
	case id.Partition == nil:
		return op.tally[opener{id.PartitionName, event}]
	case id.Partition.Opens(event):
		return 1
	}
	return 0
}

// notePauses takes the last steps of a sequence.
func (op *openers) notePauses(steps []Step) {
	for i := 1; i < len(steps); i++ {
		pause, _ := elapsed(steps[i-1].Time, steps[i].Time)
		op.longestWait = max(op.longestWait, pause)
	}
}

// count takes the votes of steps of a sequence that began with first.
func (op *openers) count(id *Identity, first template.ID, steps []Step, fromItsStart bool) {
	if op.tally == nil || op.round != id.Round {
		*op = openers{round: id.Round, tally: map[opener]int{}}
	}
	for i := range steps {
		voted := opener{id.PartitionName, steps[i].Event}
		_, known := op.tally[voted]
		switch {
		case !known && len(op.tally) == maxOpeners:
		case i == 0 && fromItsStart:
			op.tally[voted]++
		case voted.event != first:
			op.tally[voted]--
		}
	}
}
