// Package finding defines one odd thing in the logs, and holds the one table that
// says what each kind of finding means for incidents and for learning (kind.go).
package finding

import (
	"math"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A Finding is something odd in one sequence. It need not be odd enough for the
// sequence to be detected: it may still come far more often than it should.
type Finding struct {
	Kind  Kind
	Cause Cause
	// Context is the event that a sequence must have to be able to show the
	// finding. It is zero if any sequence can.
	Context  Cause
	Severity template.Severity
	// Normal is the share of those sequences that showed it in training.
	Normal float64
	// Chance is the most that this share can plausibly be, given how few they were.
	Chance float64
	// Trials is how many training sequences could have shown it.
	Trials float64
	At     int // a position in the sequence
	// Nameless is set on a new event that the sequence has no description of.
	Nameless bool
	// Replaced is set on a missing step that a resembling new event stands in the place of.
	Replaced bool
	// Reworded is set on a new event that says much what a known one did.
	Reworded bool
	// Delay is how long a slow step took, and Limit what it normally stays under.
	Delay, Limit time.Duration
	// After is the event that a slow step came after.
	After Cause
	// Detail is for the evidence that made the finding, to describe it later.
	Detail Detail
}

// Detail is what evidence notes about its own finding. Nothing else reads it.
type Detail struct {
	Position int    // a second one, such as where a wait began
	Subject  uint32 // such as an absent event, or a source
	Variant  uint8  // such as which rule was broken
}

// Findings is what was found in a sequence. Its memory is reused.
type Findings struct {
	List []Finding
	// Contexts has the sequence's known events and its sources, once each.
	Contexts []Cause
}

// Chance is an upper estimate of a share. By the rule of three, what n trials
// never showed can still have a share of 3/n.
func Chance(share, trials float64) float64 {
	return min(1, share+2*math.Sqrt(share/trials)+3/trials)
}

// A Blame is a vote for a source. Those for slow steps weigh the seconds lost.
type Blame struct {
	Source string
	Weight float64
}

// Vote appends a vote, unless the source has no name.
func Vote(blames []Blame, source string, weight float64) []Blame {
	if source == "" {
		return blames
	}
	return append(blames, Blame{source, weight})
}
