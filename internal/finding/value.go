package finding

import (
	"fmt"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// KindOfValue returns the kind of a finding about an unusual value.
func KindOfValue(stats template.ValueStats) Kind {
	switch {
	case stats.Slow:
		return SlowValue
	case stats.Severity == template.Plain:
		return PlainValue
	}
	return OddValue
}

// IsValue reports whether findings of the kind are about a value of an event.
func (k Kind) IsValue() bool { return k == OddValue || k == SlowValue || k == PlainValue }

// CauseOfValue returns the cause of a finding about a value of an event, whatever its kind.
func CauseOfValue(event Cause, value template.Value) Cause {
	return OddValue.In(event).And(Cause(value.Kind()))
}

// A ValueDescriber can put the values of its events into words.
type ValueDescriber interface {
	Name(template.ID) string
	DescribeValue(template.ID, template.Value) (has, normally string)
}

// TellValue returns the reason for a finding about a value: "card charged" has status=500, normally 200.
func TellValue(vocabulary ValueDescriber, event template.ID, value template.Value) string {
	has, normally := vocabulary.DescribeValue(event, value)
	return fmt.Sprintf("%s has %s, normally %s", Quote(vocabulary.Name(event), ""), Unquoted(has), Unquoted(normally))
}
