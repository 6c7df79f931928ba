package activity

import (
	"fmt"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
)

func (l *line) surgeReason() string {
	switch {
	case l.reason != "":
	case l.name == "":
		l.reason = "a new event"
	case l.isNew:
		l.reason = "new event " + finding.Quote(l.name, "")
	case l.isNews:
		l.reason = finding.Quote(l.name, "") + " was logged"
	default:
		l.reason = finding.Quote(l.name, "") + " comes far more often than normal"
	}
	return l.reason
}

func (l *line) fallReason() string {
	if l.falls == "" {
		l.falls = finding.Quote(l.name, "") + " comes far less often than normal"
	}
	return l.falls
}

// NewSourceReason announces a source or a partition that the model lacks.
func NewSourceReason(name string) string { return "new source " + finding.Quote(name, "") }

func (s *source) silenceReason() string {
	longest := time.Duration(max(s.usual.rests.longest, 1) * float64(time.Second)).Round(time.Second)
	return fmt.Sprintf("%s has stopped writing; its longest pause in training was %s", finding.Quote(s.name, ""), longest)
}
