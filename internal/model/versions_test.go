package model

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"testing"
	"time"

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
	Levels   []int
	Fields   []map[string]string
	Times    []int64
	Info     int
	Score    float64
}

func (k keptVerdict) judge(m *Model) verdict.Verdict {
	p, steps := m.Partition(k.Part), make([]sequence.Step, len(k.Messages))
	for at, text := range k.Messages {
		message := logtext.Message{Text: text}
		if k.Fields != nil {
			var fields logtext.FieldWriter
			for _, name := range slices.Sorted(maps.Keys(k.Fields[at])) {
				fields.Add(name, k.Fields[at][name])
			}
			message.Level, message.Fields = logtext.Level(k.Levels[at]), fields.Take()
		}
		steps[at].Event, steps[at].Value = p.Vocabulary.Read(message)
	}
	for at, time := range k.Times {
		steps[at].Time = time
	}
	return p.Score(sequence.Sequence{Steps: steps})
}

// The files of formats 1 and 2 have two partitions, a mask, sequences set aside, and a taught
// sequence. From format 2 they have times, values and sources too.
func TestFormats1And2Open(t *testing.T) {
	for version := 1; version <= 2; version++ {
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

		assertKeptVerdicts(t, m, version)

		taught, _ := finish(t, feed(t, m.Extend(), "shop", job("one more")))
		assert.Equal(t, 1002, taught.Partition("shop").Stats().Sequences)
	}
}

// The file of format 3 is of a shop that logs through an SDK, with no key named. It has fields and activity.
func TestFormat3Opens(t *testing.T) {
	m, err := Load("testdata/v3.model")
	require.NoError(t, err)
	assert.Equal(t, 3, m.Version())
	assertKeptVerdicts(t, m, 3)

	p := m.Partition("")
	var sources []string
	for _, source := range p.Activity.Sources() {
		sources = append(sources, source.Name)
	}
	assert.Equal(t, []string{"accounts", "catalog", "frontend", "invoices", "mailer", "orders", "payments", "shipping"}, sources)
	assert.InDelta(t, 3*time.Minute, p.Activity.Duration(), float64(2*time.Second))
	for event := range template.ID(p.Vocabulary.Len()) {
		assert.True(t, p.Activity.Has(event), p.Vocabulary.Name(event))
	}
}

func TestEveryFormatHasAKeptFile(t *testing.T) {
	assert.FileExists(t, fmt.Sprintf("testdata/v%d.model", formatVersion))
}

func assertKeptVerdicts(t *testing.T, m *Model, version int) {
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
}
