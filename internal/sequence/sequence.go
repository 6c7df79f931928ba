// Package sequence makes sequences of the steps of one key. The command line and the
// processor both use it, and differ only in whose clock closes a sequence:
//
//   - A record that was delivered again is no step (repeats.go).
//   - Steps are put in the order in which they were written (order.go).
//   - They are split at starts and ends (split.go), or into windows (window.go).
//   - A sequence near the edge of what we were given may be cut (cut.go).
//
// How far times can be trusted is decided here too: how fine they are (times.go), whether
// clocks disagree (skew.go, daylight.go), and whether all logs have a gap (gaps.go).
package sequence

import "github.com/grammaranomaly/grammaranomaly/internal/template"

// Sequence is the records of one key, in time order. Nothing here keeps or changes it.
type Sequence struct {
	Steps []Step
	// Sources names the services, or whatever the source field holds, that wrote the records.
	Sources []string
	// Unseen describes some or all of the events that training never saw.
	Unseen []Unseen
	Cut    Cut
	// AsStamped has the events in their former order, if Settle has moved any for skew.
	AsStamped []template.ID
}

// Unseen describes an event that training never saw.
type Unseen struct {
	Event template.ID
	Name  string
}

// Untimed returns a sequence of bare events, or of the drafts that stand for them in training.
func Untimed[E template.ID | template.Draft](events []E, cut Cut) Sequence {
	steps := make([]Step, len(events))
	for i, event := range events {
		steps[i].Event = template.ID(event)
	}
	return Sequence{Steps: steps, Cut: cut}
}

// Events returns a new list of the steps' events.
func (s Sequence) Events() []template.ID {
	events := make([]template.ID, len(s.Steps))
	for i, step := range s.Steps {
		events[i] = step.Event
	}
	return events
}

// NameOfUnseen returns the description of an unseen event, if the sequence has one.
func (s Sequence) NameOfUnseen(event template.ID) (string, bool) {
	for _, unseen := range s.Unseen {
		if unseen.Event == event {
			return unseen.Name, true
		}
	}
	return "", false
}

// UnseenName describes the unseen event at a position.
func (s Sequence) UnseenName(at int) string {
	if name, ok := s.NameOfUnseen(s.Steps[at].Event); ok {
		return name
	}
	return "a new message"
}

// NameOfSource returns the name of a step's source, or "" if it has none.
func (s Sequence) NameOfSource(source uint16) string {
	if source == 0 || int(source) > len(s.Sources) {
		return ""
	}
	return s.Sources[source-1]
}

// SourceName returns the source of the step at a position, or "" if it has none.
func (s Sequence) SourceName(at int) string { return s.NameOfSource(s.Steps[at].Source) }
