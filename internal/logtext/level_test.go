package logtext

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestParseLevel(t *testing.T) {
	for text, want := range map[string]Level{"Warning": Warn, "e": Error, "3": Error, "30": Info, "CRIT": Fatal, "ok": 0, "": 0, "8": 0} {
		assert.Equal(t, want, ParseLevel(text), text)
	}
	assert.Equal(t, Warn, ParseLevel(" Warning "))
}

func TestInfoSaysNothingAndElseTheGraverLevelWins(t *testing.T) {
	assert.Equal(t, Debug, Debug.With(Info))
	assert.Equal(t, Error, Debug.With(Error))
	assert.Equal(t, Error, Error.With(Warn))
	assert.Equal(t, Warn, Warn.With(Fatal+1))
	assert.Empty(t, (Fatal + 1).String())
}
