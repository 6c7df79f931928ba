// Package incident makes findings into incidents: what a person should look at, and where.
//
// Each cause has a signal (signal.go), fed by the records that activity finds odd
// (records.go) and by the findings of closed sequences (sequences.go). A signal that
// is far more than chance opens an incident, or joins one with the same origin
// (group.go). An incident resolves when its signals have been calm for long enough
// (resolve.go). docs/internals/incidents.md has the reasoning.
package incident

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
)

// Kind says what sort of trouble an incident is.
type Kind = finding.IncidentKind

// The kinds.
const (
	Fault    = finding.Fault
	Slow     = finding.Slow
	NewError = finding.NewError
	Silent   = finding.Silent
	Change   = finding.Change
)

// Kinds lists them all, mildest first.
var Kinds = [...]Kind{Change, Silent, NewError, Slow, Fault}

// rank is -1 for no kind.
func rank(k Kind) int { return slices.Index(Kinds[:], k) }

// Pages reports whether a kind, which may be empty, is worth waking someone for.
func Pages(k Kind) bool { return k == Fault || k == Slow }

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
	// MaxSignals is the most causes that it follows. A further one displaces the one
	// with the least evidence.
	MaxSignals = 512
	// MaxExamples is the most keys that a Report has.
	MaxExamples = 5
	// maxTextBytes bounds a key or a source that a Tracker keeps.
	maxTextBytes = 256
)

// Options are the user's say, and the tracker's place among others.
type Options struct {
	// ResolveAfter is the least time for which an incident must have been calm to resolve.
	ResolveAfter time.Duration
	// Ignore lists the ids and the kinds of incidents that are never reported.
	Ignore []string
	// Flow is shared by the trackers of a tenant's partitions, which must then be
	// called one at a time. Without it the tracker has its own.
	Flow *activity.Flow
}

// A Report is what is said of an incident at one time.
type Report struct {
	ID string
	// Kind is the gravest that the incident has reached.
	Kind   Kind
	State  State
	Reason string
	Source string // "" if the records have none
	// Common has the labels, as name=value, that set the affected records apart from their like.
	Common []string
	// Sequences and Records count those affected so far.
	Sequences, Records int
	// Share is of the sequences, or else the records, that could have been affected: lately, and in training.
	Share, NormalShare  float64
	FirstTime, LastTime time.Time
	Examples            []string
	// Causes are those of the findings that make up the incident.
	Causes []finding.Cause
}

// MoreSerious orders reports with the most serious first.
func MoreSerious(a, b Report) int {
	urgency := func(r Report) int { return min(rank(r.Kind), rank(Slow)) }
	byHarm := 0
	if Pages(a.Kind) || a.Kind == Change {
		byHarm = cmp.Compare(b.harm(), a.harm())
	}
	return cmp.Or(urgency(b)-urgency(a), byHarm, a.FirstTime.Compare(b.FirstTime))
}

// harm counts what is affected, each by the decades of how unusual its trouble is, up
// to three. To be late is half as bad as to fail.
func (r Report) harm() float64 {
	const rarest = 0.001
	harm := float64(cmp.Or(r.Sequences, r.Records)) * -math.Log10(min(1, r.NormalShare+rarest))
	if r.Kind == Slow {
		return harm / 2
	}
	return harm
}
