package logtext

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

func TestTheListsOfFormat1NeverChange(t *testing.T) {
	assert.Equal(t, "a0e62eea7b0c40fa", fmt.Sprintf("%.8x", sha256.Sum256([]byte(format1Lists))))
}

func decoded(r *rules) (Reader, error) {
	var w wire.Writer
	r.encode(&w)
	return DecodeReader(wire.NewReader(w.Data), nil)
}

func TestAStoredReaderKeepsItsOwnWords(t *testing.T) {
	template := func(r Reader) string {
		s := r.Begin(Message{Text: "backup of Friday took 3 fortnights"})
		defer s.Release()
		return s.Sentence().Template(0)
	}
	today, err := decoded(currentRules())
	require.NoError(t, err)
	assert.Same(t, currentRules(), today.rules)
	assert.Equal(t, "backup of <*> took <*> fortnights", template(today))

	other, err := decoded(&rules{features: allFeatures, lists: []wordList{{"unit", "fortnights"}}})
	require.NoError(t, err)
	assert.Equal(t, "backup of Friday took <*>", template(other))
}

func TestRulesOfALaterReleaseAreRefused(t *testing.T) {
	for want, r := range map[string]*rules{
		"in a way that this release does not know": {features: allFeatures + 1},
		`does not know ("mood")`:                   {lists: []wordList{{"mood", "glad"}}},
		"more than 6000 words":                     {lists: []wordList{{"unit", strings.Repeat("a ", maxLexiconWords+1)}}},
	} {
		_, err := decoded(r)
		assert.ErrorContains(t, err, want)
	}
}
