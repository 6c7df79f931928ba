// Package activity watches every record against time, with a key or without: is each
// source writing what it usually writes, as often as usual?
//
// A line is an event of one source. A [Learner] counts the lines of healthy logs and
// makes a [Profile] of them. A [Watcher] holds live records against that profile, and
// keeps no record.
//
// Some lines follow the traffic and some the clock, and healthy logs seldom show
// which. So a line is held against every explanation at once, and is odd only as far
// as all of them fail (trend.go). How odd a healthy line gets is measured by running
// the same test over the training data (replay.go).
// docs/internals/activity.md has the reasoning.
package activity

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

const (
	// MaxSources bounds the sources of a profile and of a watcher. Records of further
	// ones are not watched.
	MaxSources = 2000
	// MaxLines bounds the lines of a profile, and the lines and values that a watcher follows.
	MaxLines = 50_000
	// MaxSourceBytes is the longest name of a source. A longer one is cut.
	MaxSourceBytes = 256
)

// Record is a log record reduced to what activity needs.
type Record struct {
	Source string
	// Event is a draft while the vocabulary is still being mined.
	Event template.ID
	// Name describes an unseen event.
	Name string
	// Values are the unusual ones among the record's.
	Values template.Values
	// Time is when it was written, or else when it was first seen, in nanoseconds since 1970.
	Time int64
	// Count is how many records it stands for.
	Count int
	// Key is empty outside any sequence. KeyHash is then zero, and otherwise not.
	Key     string
	KeyHash uint64
	// Labels may be nil.
	Labels *LabelSet
	// Stream tells apart the ways by which records come, where one way can be taken
	// from us while the others go on, as a Kafka partition can.
	Stream uint64
}

// Level says how far a finding has come.
type Level uint8

const (
	// Rising is more than usual, but may still be chance.
	Rising Level = iota + 1
	// First is an error that training never saw, too seldom so far to be Raised.
	First
	// Raised is far more than chance allows.
	Raised
)

// Finding is one odd thing about a source.
type Finding struct {
	finding.Finding
	Level  Level
	Source string
	// Name is the text of the event, and Reason says what is odd about it.
	Name, Reason string
	// ID is the cause that the finding shares with those of which it is a mere variant.
	ID finding.Cause
	// Time is that of the record. Began is when the run of such records began, and
	// Records counts them. A finding that something is absent has no records.
	Time, Began int64
	Records     int
	// Share is the run's share of the records that could have shown the finding.
	Share float64
	// Gap is how long the source usually rests between records.
	Gap time.Duration
	// After is the line that the source wrote last under the same key, if that is known.
	After *Line
}

func seconds(nanoseconds int64) float64 { return float64(nanoseconds) / float64(time.Second) }

func sourceName(name string) string { return name[:min(len(name), MaxSourceBytes)] }
