package template_test

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// trainOften trains on the lines, repeated to some hundreds of records.
func trainOften(tb testing.TB, lines ...string) *template.Vocabulary {
	tb.Helper()
	var all []string
	for len(all) < 400 {
		all = append(all, lines...)
	}
	return train(tb, all...)
}

// isNew reports whether a line has an unseen event, or a value that training never saw and that counts against it.
func isNew(v *template.Vocabulary, line string) bool {
	id, value := v.Read(text(line))
	stats := v.ValueStats(id, value)
	return !id.Known() || value != 0 && stats.Share == 0 && !math.IsInf(stats.AsRare, 1)
}

// The cases are made up after real log formats, and model-labelled.
func TestMessageCases(t *testing.T) {
	data, err := os.ReadFile("testdata/messages.jsonl")
	require.NoError(t, err)
	more, err := os.ReadFile("testdata/messages-2.jsonl")
	require.NoError(t, err)
	for row := range strings.Lines(string(data) + string(more)) {
		var c struct {
			Kind, Probe, Want, Why string
			Train                  []string
		}
		require.NoError(t, json.Unmarshal([]byte(row), &c))
		v := trainOften(t, c.Train...)
		assert.Equal(t, c.Want == "unseen", isNew(v, c.Probe), "%s: %s\n%s\nafter %q", c.Kind, c.Why, c.Probe, names(v))
	}
}
