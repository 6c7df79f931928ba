package sequence

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestOrder(t *testing.T) {
	for name, c := range map[string]struct{ arrived, want string }{
		"by time":                                         {"c@3 a@1 b@2", "abc"},
		"equal times stay as they came":                   {"b@2 c@2 a@1 d@2", "abcd"},
		"a step without a time stays behind":              {"a d@9 e b@1 c", "abcde"},
		"the clocks go back":                              {"a@-20 b@-10 c@-3599990 d@-3599980", "abcd"},
		"and a slower sender brings the first hour's end": {"a@-20 c@-3599990 b@-10 d@-3599980", "abcd"},
		"an hour back at another time is only disorder":   {"b@-600020 a@-4199990", "ab"},
	} {
		steps, arrived := stepsOf(c.arrived), []byte(spell(stepsOf(c.arrived)))
		Permute(arrived, Order(steps, false))
		assert.Equal(t, c.want, spell(steps), name)
		assert.Equal(t, c.want, string(arrived), name)
	}
}

func TestTheHourThatDaylightSavingSkips(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"a@-20 b@3600010":       time.Hour,
		"a@-600000 b@3900000":   time.Hour,
		"a@35999980 b@39600010": time.Hour, // at noon, where a parser has changed the zone
		"a@35400000 b@39900000": 0,
		"a@20 b@3600050":        0, // a timeout of an hour
		"a@-20 b@10":            0,
	} {
		steps := stepsOf(text)
		assert.Equal(t, want, ClockChange(&steps[0], &steps[1]), text)
	}
}
