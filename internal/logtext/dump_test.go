package logtext

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAPrintedObjectIsAValueApartFromItsOutcome(t *testing.T) {
	for _, c := range []struct{ line, same, other string }{
		{"saved Order(city=Oslo, status=PAID)", "saved Order(city=New York, status=PAID)", "saved Order(city=Oslo, status=VOID)"},
		{`sent the reply {"city": "Oslo", "result": "ok"}`, `sent the reply {"town": "Lima", "result": "ok"}`, `sent the reply {"city": "Oslo", "result": "denied"}`},
		{"loaded cities: [Oslo, Lima]", "loaded cities: [Rome]", "loaded cities: [Oslo, failed]"},
		{"ran jobs=[done, done]", "ran jobs=[done]", "ran jobs=[done, skipped]"},
	} {
		assert.Equal(t, eventOf(today, c.line), eventOf(today, c.same), c.same)
		assert.NotEqual(t, eventOf(today, c.line), eventOf(today, c.other), c.other)
	}
}

func TestARemarkInBracketsIsNoObject(t *testing.T) {
	assertTemplates(t, map[string]string{
		"saved order (second try)":   "saved order (second try)",
		"sync said: [nothing to do]": "sync said: [nothing to do]",
	})
}
