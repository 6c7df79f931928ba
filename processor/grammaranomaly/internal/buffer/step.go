package buffer

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// Step is a record reduced to what ordering, splitting and scoring need.
type Step struct {
	Event template.ID
	Value template.Value
	// Time is when the record was written and Observed when a pipeline first saw
	// it, in nanoseconds since 1970. Either may be zero.
	Time, Observed int64
	// Fingerprint stands for the record and its origin, but not its observed time.
	Fingerprint uint32
	Flags       Flags

	source uint8  // counts from 1 in Sequence.Sources
	batch  uint16 // numbers the batches that had records of the key
}

// Flags are facts about a step. The values are stored.
type Flags uint8

const (
	// Ends marks a record that met end_when.
	Ends Flags = 1 << iota
	// Starts marks a record that met start_when.
	Starts
	// TimeInText marks a Time that is not the record's timestamp.
	TimeInText
	// NoTwin marks a record that cannot be a second run of an equal one.
	NoTwin
	// Resumes marks the first record of a stored key after a restart.
	Resumes
	// repeat marks a record that was delivered before. It is no event.
	repeat
	// restored marks a record that came from storage.
	restored
)

func (s *Step) is(flags Flags) bool { return s.Flags&flags != 0 }

// ReadStep returns a record's step, still without its event, and an estimate of
// the record's memory.
func ReadStep(record logrecord.Record, from *origin.Origin) (step Step, bytes int) {
	digest := origin.Digest(record.Log)
	step = Step{Time: record.WrittenAt(), Observed: int64(record.Log.ObservedTimestamp()), Fingerprint: uint32(digest.Hash + from.Hash())}
	if record.Log.Timestamp() == 0 {
		step.Flags |= TimeInText
	}
	if digest.Numbered || step.Time%int64(time.Millisecond) != 0 {
		step.Flags |= NoTwin
	}
	return step, digest.Bytes
}

// Stamp is the time under which a backend files the record, or zero.
func (s *Step) Stamp() int64 {
	if logrecord.PrecisionOf(s.Time) == logrecord.Dated && s.Observed == 0 || s.Time != 0 && !s.is(TimeInText) {
		return s.Time
	}
	return s.Observed
}

// elapsed is the time from one record to another, if their clocks can tell.
func elapsed(from, to int64) (time.Duration, bool) {
	if from == 0 || logrecord.PrecisionOf(from) != logrecord.PrecisionOf(to) {
		return 0, false
	}
	var line logrecord.Timeline
	from = line.Place(from)
	return time.Duration(line.Place(to) - from), true
}
