package logtext

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestShowFields(t *testing.T) {
	var w FieldWriter
	for pair := range slices.Chunk([]string{
		"status", "500", "took", "12ms", "outcome", "declined", "sqlstate", "40P01", "user", "ann", "token", "abc", "lead", "Baker", "pan", "4111111111111111",
		"exception.message", "no cart for ann@example.com", "exception.stacktrace", "a.BException: x\n\tat c\nCaused by: d.EException: pool is empty\n\tat f",
	}, 2) {
		w.Add(pair[0], pair[1])
	}
	assert.Equal(t, `status=500 took=12ms outcome=declined sqlstate=40P01 lead=<*> pan=<*> exception.message="no cart for <*>" `+
		`exception.stacktrace="d.EException: pool is empty"`, today.ShowFields(w.Take()))
}

func TestWithoutIgnored(t *testing.T) {
	r := today.Ignoring([]string{"card.holder", "debug"}, []string{"lane"})
	for line, want := range map[string]string{
		`{"card":{"holder":"a, b"},"debug":{"x":[1]},"lane":2}`: `{"card":{"holder":<*>},"debug":<*>,"lane":2}`,
		`paid card.holder="a b" debug=1 n=2`:                    `paid card.holder=<*> debug=<*> n=2`,
		`debug: the holder is gone`:                             `debug: the holder is gone`,
	} {
		assert.Equal(t, want, r.WithoutIgnored(line))
	}
}
