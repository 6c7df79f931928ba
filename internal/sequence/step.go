package sequence

import (
	"github.com/cespare/xxhash/v2"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Step is a record reduced to what ordering, splitting and judging need.
type Step struct {
	Event template.ID
	Value template.Value
	// Time is when the program wrote the record, in nanoseconds since 1970, or
	// zero if it did not say. It is never the time at which a pipeline saw it.
	Time int64
	// Observed is when a pipeline first saw the record, or zero. It orders steps
	// whose times do not, and measures nothing.
	Observed int64
	// Fingerprint stands for the record and its origin, but not its observed time.
	Fingerprint uint32
	// Labels stands for the record's pod, host, version and route. Zero is none.
	Labels uint32
	// Source counts from 1 in Sequence.Sources. Zero means that the record has none.
	Source uint16
	// Host tells apart the machines of one source; see HostOf.
	Host uint16
	// Batch numbers the batches that brought records of the key.
	Batch uint16
	Flags Flags
}

// Flags are facts about a step. The values up to Resumes are stored.
type Flags uint8

const (
	// Ends marks a record that met end_when.
	Ends Flags = 1 << iota
	// Starts marks a record that met start_when or the start pattern.
	Starts
	// TimeInText marks a Time that is not the record's timestamp.
	TimeInText
	// NoTwin marks a record that cannot be a second run of an equal one.
	NoTwin
	// Resumes marks the first record of a stored key after a restart.
	Resumes
	// Repeat marks a record that was delivered before. It is no event.
	Repeat
	// Restored marks a record that came from storage.
	Restored
)

// Is reports whether the step has any of the flags.
func (s *Step) Is(flags Flags) bool { return s.Flags&flags != 0 }

// StepOf returns a record's times and flags.
func StepOf(record logrecord.Record, contents logrecord.Contents) Step {
	step := Step{Time: record.WrittenAt(), Observed: int64(record.Log.ObservedTimestamp())}
	if record.Log.Timestamp() == 0 {
		step.Flags |= TimeInText
	}
	if contents.Numbered || tellsRecordsApart(step.Time) {
		step.Flags |= NoTwin
	}
	return step
}

// HostOf returns a number for the pod, host or instance that a record names, or zero.
func HostOf(labels *logrecord.Labels) uint16 {
	for _, place := range [...]int{logrecord.PodLabel, logrecord.InstanceLabel, logrecord.HostLabel} {
		if name := labels[place].Value; name != "" {
			return uint16(xxhash.Sum64String(name))
		}
	}
	return 0
}

// Stamp is the time under which a backend files the record, or zero.
func (s *Step) Stamp() int64 {
	if IsDated(s.Time) && s.Observed == 0 || s.Time != 0 && !s.Is(TimeInText) {
		return s.Time
	}
	return s.Observed
}
