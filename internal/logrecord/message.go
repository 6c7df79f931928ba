package logrecord

import (
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// Message returns what the record's event is made from: the named field, or
// the body and level if eventAttribute is "". It reports false if the field is
// absent. A map body is given as JSON, which the event package takes apart as
// it does a JSON line. A record with no body is known by its event name.
func (r Record) Message(eventAttribute string) (logtext.Message, bool) {
	if eventAttribute != "" {
		value := r.Field(eventAttribute)
		return logtext.Message{Text: value}, value != ""
	}
	text := r.Body()
	if text == "" {
		text = r.Log.EventName()
	}
	return logtext.Message{Text: text, Level: r.level()}, true
}

// level also looks where a parser leaves the level when nothing is configured
// to turn it into a severity.
func (r Record) level() logtext.Level {
	const numbersPerLevel = 4
	if n := r.Log.SeverityNumber(); plog.SeverityNumberTrace <= n && n <= plog.SeverityNumberFatal4 {
		return logtext.Trace + logtext.Level((n-plog.SeverityNumberTrace)/numbersPerLevel)
	}
	if text := r.Log.SeverityText(); text != "" {
		return logtext.ParseLevel(text)
	}
	for name, value := range r.Log.Attributes().All() {
		if name == "level" || name == "severity" || name == "log.level" {
			return logtext.ParseLevel(value.AsString())
		}
	}
	return 0
}
