package model

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// A keptVerdict is what a kept model file said of a sequence when it was written.
type keptVerdict struct {
	Part     string
	Messages []string
	Times    []int64 `json:",omitempty"`
	Info     int
	Score    float64
}

func (k keptVerdict) judge(m *Model) verdict.Verdict {
	p, steps := m.Partition(k.Part), make([]sequence.Step, len(k.Messages))
	for at, text := range k.Messages {
		steps[at].Event, steps[at].Value = p.Vocabulary.Read(logtext.Message{Text: text})
	}
	for at, time := range k.Times {
		steps[at].Time = time
	}
	return p.Score(sequence.Sequence{Steps: steps})
}

// keptVersions is the newest format that testdata has a file of.
const keptVersions = 2

// Each kept file has two partitions, a mask, sequences set aside, and a taught
// sequence. From format 2 it has times, values and sources too.
func TestEveryFormatVersionOpens(t *testing.T) {
	for version := 1; version <= keptVersions; version++ {
		m, err := Load(fmt.Sprintf("testdata/v%d.model", version))
		require.NoError(t, err)
		assert.Equal(t, version, m.Version())
		assert.Equal(t, Settings{
			Input:       Input{Format: "jsonl", GroupBy: []string{"request.id"}, MessageField: "message", TimeField: "time"},
			Event:       template.Spec{Masks: []string{`plan \w+`}},
			PartitionBy: "service.name",
		}, m.Settings())
		assert.Equal(t, 1001, m.Partition("shop").Stats().Sequences)
		assert.Equal(t, 8, m.Partition("shop").Stats().SetAside)

		rewritten, err := Decode(m.Encode())
		require.NoError(t, err)
		lines, err := os.ReadFile(fmt.Sprintf("testdata/v%d.verdicts.jsonl", version))
		require.NoError(t, err)
		require.NotEmpty(t, lines)
		for line := range bytes.Lines(lines) {
			var want keptVerdict
			require.NoError(t, json.Unmarshal(line, &want))
			got := want.judge(m)
			assert.Equal(t, got, want.judge(rewritten), "in the present format: %s", line)
			assert.Equal(t, want.Info, got.Info, "%s", line)
			assert.Equal(t, want.Score >= verdict.DefaultThreshold, got.Score >= verdict.DefaultThreshold, "%s", line)
			if version > 1 {
				assert.InDelta(t, want.Score, got.Score, 1e-6, "%s", line)
			} else {
				// A file of format 1 is calibrated anew.
				assert.InDelta(t, want.Score, got.Score, 0.1*want.Score, "%s", line)
			}
		}

		taught, _ := finish(t, feed(t, m.Extend(), "shop", job("one more")))
		assert.Equal(t, 1002, taught.Partition("shop").Stats().Sequences)
	}
}
