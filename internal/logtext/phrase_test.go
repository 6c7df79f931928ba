package logtext

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestHowAPhraseMatches(t *testing.T) {
	r, err := decoded(&rules{features: allFeatures, lists: []wordList{{"phrase failure", "pot_*_cold ^tea_gone :spilt cup_drained."}}})
	require.NoError(t, err)
	for line, want := range map[string]Level{
		"the pot is cold": Warn, "PotCold": Warn, "code POT_COLD_AGAIN": Warn, "TEAPotColdException": Warn, "pot is now far too cold": Info, "potColdCheck": Info,
		"tea gone": Warn, "all tea gone": Info,
		"pour: spilt": Warn, "pour spilt": Info,
		"cup drained. Next": Warn, "cup drained today": Info,
	} {
		assert.Equal(t, want, troubleOf(r, line), line)
	}
}

func TestPhrasesOfALaterReleaseAreRefused(t *testing.T) {
	for want, list := range map[string]wordList{
		`does not know ("mood")`:   {"phrase mood", "very_glad"},
		"more than 4000 phrases":   {"phrase crash", strings.Repeat("a_b ", maxPhrases+1)},
		"one of more than 8 words": {"phrase crash", strings.Repeat("a_*_", maxPhraseSegments)},
	} {
		_, err := decoded(&rules{lists: []wordList{list}})
		assert.ErrorContains(t, err, want)
	}
}
