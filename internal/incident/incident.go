// Package incident finds that many sequences have lately gone wrong in the same
// way, far more often than in training.
//
// Each finding of a sequence feeds a sequential test of its own (cusum.go), over
// the sequences that could have shown it. A test that passes its limit opens an
// incident, or joins the one whose sequences it shares (merge.go). An incident
// resolves when none of its tests has been high for a while.
// docs/internals/incidents.md has the reasoning.
package incident

import (
	"cmp"
	"math"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// Kind says what sort of trouble an incident is.
type Kind = finding.IncidentKind

// The kinds.
const (
	Fault  = finding.Fault
	Slow   = finding.Slow
	Change = finding.Change
)

func gravity(k Kind) int {
	switch k {
	case Fault:
		return 3
	case Slow:
		return 2
	case Change:
		return 1
	}
	return 0
}

// State is where an incident stands when it is reported.
type State string

// The states.
const (
	Open     State = "open"
	Ongoing  State = "ongoing"
	Resolved State = "resolved"
)

const (
	// DefaultResolveAfter is the default of Options.ResolveAfter.
	DefaultResolveAfter = 5 * time.Minute
	// MaxOpen is the most incidents that a Tracker has open. A further one takes the
	// place of a milder one, or waits.
	MaxOpen = 32
	// MaxTests is the most findings that it follows. A further one displaces the one
	// with the least evidence.
	MaxTests = 512
	// MaxExamples is the most keys that a Report has.
	MaxExamples = 5
	// maxTextBytes bounds a key or a source that a Tracker keeps.
	maxTextBytes = 256
)

// Options are the user's say.
type Options struct {
	// ResolveAfter is how long an incident must have been calm to resolve.
	ResolveAfter time.Duration
	// Ignore lists the ids of incidents that are never reported.
	Ignore []string
}

// An Observation is a closed sequence that a partition has examined.
type Observation struct {
	Partition *model.Partition
	Key       string
	Sequence  sequence.Sequence
	Findings  *finding.Findings
	// Time is when the sequence happened. Reports give it back.
	Time time.Time
	// Now is the clock by which incidents resolve.
	Now time.Time
}

// A Report is what is said of an incident at one time.
type Report struct {
	ID     string
	Kind   Kind
	State  State
	Reason string
	Source string // "" if the records have none
	// Sequences counts those affected so far.
	Sequences int
	// Share is of the sequences that could have been affected: lately, and in training.
	Share, NormalShare  float64
	FirstTime, LastTime time.Time
	Examples            []string
	// Causes are those of the findings that make up the incident.
	Causes []finding.Cause
}

// MoreSerious orders reports with the most serious first. A change is last.
func MoreSerious(a, b Report) int {
	pages := func(r Report) int { return min(gravity(r.Kind), gravity(Slow)) }
	return cmp.Or(pages(b)-pages(a), cmp.Compare(b.harm(), a.harm()), a.FirstTime.Compare(b.FirstTime))
}

// harm counts the sequences, each by the decades of how unusual its trouble is, up
// to three. To be late is half as bad as to fail.
func (r Report) harm() float64 {
	const rarest = 0.001
	harm := float64(r.Sequences) * -math.Log10(r.NormalShare+rarest)
	if r.Kind == Slow {
		return harm / 2
	}
	return harm
}
