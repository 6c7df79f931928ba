package template_test

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// The files in testdata were written once by format version 1. They are never
// written again: if this test fails, stored models have changed their meaning.
func TestStoredVocabularyKeepsItsMeaning(t *testing.T) {
	data, err := os.ReadFile("testdata/v1.vocabulary")
	require.NoError(t, err)
	v, err := template.UnmarshalVocabulary(data)
	require.NoError(t, err)
	matches, err := os.ReadFile("testdata/v1.matches")
	require.NoError(t, err)
	require.NotEmpty(t, matches)
	for row := range strings.Lines(string(matches)) {
		want, quoted, _ := strings.Cut(strings.TrimSpace(row), " ")
		line, err := strconv.Unquote(quoted)
		require.NoError(t, err)
		id, err := strconv.ParseUint(want, 16, 64)
		require.NoError(t, err)
		assert.Equal(t, template.ID(id)&^template.SeverityBits, v.Match(text(line))&^template.SeverityBits, line)
	}
}

func TestBadBytesAreRefused(t *testing.T) {
	for _, spec := range []template.Spec{{Masks: []string{"x+"}}, {Attribute: "call"}} {
		data, err := teach(t, newMiner(t, spec), "user alice logged in", "job done").MarshalBinary()
		require.NoError(t, err)
		for size := 1; size < len(data); size++ {
			_, err := template.UnmarshalVocabulary(data[:size])
			require.ErrorContains(t, err, "ends early")
		}
		_, err = template.UnmarshalVocabulary(append(data, 0))
		assert.ErrorContains(t, err, "left over")
		data[0]++
		_, err = template.UnmarshalVocabulary(data)
		assert.ErrorContains(t, err, "format version 3")
	}
	_, err := template.UnmarshalVocabulary(nil)
	assert.ErrorContains(t, err, "empty")
}

func TestStoredVocabularyHoldsNoValues(t *testing.T) {
	data, err := train(t, "user mkowalski paid 4711 from 10.1.2.3").MarshalBinary()
	require.NoError(t, err)
	assert.NotRegexp(t, `kowalski|4711|10\.1`, string(data))
}
