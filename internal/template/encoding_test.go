package template_test

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// The vocabularies in testdata and their matches are never written again: if
// this test fails, stored models have changed their meaning. A row is an event,
// with its value after a slash if it has one, and a line.
func TestStoredVocabularyKeepsItsMeaning(t *testing.T) {
	for _, version := range []string{"v1", "v2"} {
		stored := storedVocabulary(t, version+".vocabulary")
		matches, err := os.ReadFile("testdata/" + version + ".matches")
		require.NoError(t, err)
		require.NotEmpty(t, matches)
		for _, v := range []*template.Vocabulary{stored, teach(t, stored.Extend())} {
			for row := range strings.Lines(string(matches)) {
				want, quoted, _ := strings.Cut(strings.TrimSpace(row), " ")
				line, err := strconv.Unquote(quoted)
				require.NoError(t, err)
				var wantID template.ID
				var wantValue template.Value
				_, err = fmt.Sscanf(want+"/0", "%x/%x", &wantID, &wantValue)
				require.NoError(t, err)
				id, value := v.Read(text(line))
				assert.Equal(t, wantID&^template.SeverityBits, id&^template.SeverityBits, line)
				assert.Equal(t, wantValue, value, line)
			}
		}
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
		data[0] = 4
		_, err = template.UnmarshalVocabulary(data)
		assert.ErrorContains(t, err, "format version 4")
	}
	_, err := template.UnmarshalVocabulary(nil)
	assert.ErrorContains(t, err, "empty")
}

func TestStoredVocabularyHoldsNoValues(t *testing.T) {
	data, err := train(t, "user mkowalski paid 4711 from 10.1.2.3").MarshalBinary()
	require.NoError(t, err)
	assert.NotRegexp(t, `kowalski|4711|10\.1`, string(data))
}
