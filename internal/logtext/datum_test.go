package logtext

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAmounts(t *testing.T) {
	for text, want := range map[string]Datum{
		"7": {Number: 7}, "-0.25": {Number: -0.25}, "1e-05": {Number: 1e-5}, "12ms": {Number: 0.012, Unit: Seconds}, "1.5 seconds": {Number: 1.5, Unit: Seconds},
		"1m30.5s": {Number: 90.5, Unit: Seconds}, "250µs": {Number: 250e-6, Unit: Seconds}, "3 KB": {Number: 3072, Unit: Bytes},
	} {
		number, unit, shape := parseAmount(text)
		assert.InDelta(t, want.Number, number, 1e-12, text)
		assert.Equal(t, Datum{Shape: Numeric, Unit: want.Unit}, Datum{Shape: shape, Unit: unit}, text)
	}
	for _, text := range []string{"", "-", "1.2.3", "0x1F", "12 apples", "1m30", "1s2KB", "1e", "1e+", "2026-01-02", "1111111111111111111111111111"} {
		_, _, shape := parseAmount(text)
		assert.Equal(t, Opaque, shape, text)
	}
}

func TestTheToneOfAValueDependsOnItsName(t *testing.T) {
	s := today.Begin(Message{})
	defer s.Release()
	for text, want := range map[string][3]Tone{ // under no sense, a name of success, and one of failure
		"declined":        {FailureTone, FailureTone, FailureTone},
		"not_found":       {FailureTone, FailureTone, FailureTone},
		"ok":              {SuccessTone, SuccessTone, SuccessTone},
		"false":           {HarmlessTone, FailureTone, HarmlessTone},
		"true":            {HarmlessTone, HarmlessTone, FailureTone},
		"window":          {NoTone, NoTone, FailureTone},
		"host not found":  {FailureTone, FailureTone, FailureTone},
		"without failure": {NoTone, NoTone, FailureTone},
	} {
		assert.Equal(t, want, [3]Tone{s.Datum(text, NoSense).Tone, s.Datum(text, SuccessSense).Tone, s.Datum(text, FailureSense).Tone}, text)
	}
}

func TestAPhraseIsKnownByItsWording(t *testing.T) {
	s := today.Begin(Message{})
	defer s.Release()
	hash := func(text string) uint64 { return s.Datum(text, NoSense).Hash }
	assert.Equal(t, hash(`no item "tea" for ann after 3 ms in Oslo`), hash(`no item "green lamp" for zed after 1 second in Lima`))
	assert.NotEqual(t, hash("no item left"), hash("no disk left"))
	assert.Equal(t, Datum{}, s.Datum("ann@example.com", NoSense))
}
