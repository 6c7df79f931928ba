package logtext

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestHowAPhraseMatches(t *testing.T) {
	r, err := decoded(&rules{features: allFeatures, lists: []wordList{{"phrase failure", "pot|urn_*_cold|empty ^tea_gone :spilt cup_drained."}}})
	require.NoError(t, err)
	for line, want := range map[string]Level{
		"the pot is cold": Warn, "urn empty": Warn, "PotCold": Warn, "code POT_COLD_AGAIN": Warn, "TEAPotColdException": Warn, "pot is now far too cold": Info, "potColdCheck": Info,
		"tea gone": Warn, "all tea gone": Info,
		"pour: spilt": Warn, "pour spilt": Info,
		"cup drained. Next": Warn, "cup drained today": Info,
	} {
		assert.Equal(t, want, troubleOf(r, line), line)
	}
}

func TestPhrasesOfALaterReleaseAreRefused(t *testing.T) {
	for want, list := range map[string]wordList{
		`does not know ("mood")`: {"phrase mood", "very_glad"},
		"more than 10000 words":  {"phrase crash", strings.Repeat("a_b ", maxPhraseWords)},
		"one has more than 8":    {"phrase crash", strings.Repeat("a_*_", maxPhrasePlaces)},
	} {
		_, err := decoded(&rules{lists: []wordList{list}})
		assert.ErrorContains(t, err, want)
	}
}

func TestAPhraseCountsInAMaskedSentenceUnlessItIsCounted(t *testing.T) {
	for line, want := range map[string]Level{"dial tcp: i/o timeout": Warn, "db: 10.0.0.1 no route to host": Warn, "12 reached, 0 unreachable": Info} {
		masked := sentenceOf(t, line).Masked(0)
		assert.Equal(t, want, masked.Trouble(0), line)
	}
}
