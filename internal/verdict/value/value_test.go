package value_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

func request(status, milliseconds int, cache string) []logtext.Message {
	var fields logtext.FieldWriter
	fields.Add("status", fmt.Sprint(status))
	fields.Add("duration_ms", fmt.Sprint(milliseconds))
	fields.Add("cache", cache)
	return []logtext.Message{{Text: "request started"}, {Text: "card charged", Fields: fields.Take()}}
}

func TestAValueIsJudgedByWhatItTellsOf(t *testing.T) {
	trainer, err := model.NewTrainer(model.Settings{})
	require.NoError(t, err)
	for i := range 2000 {
		var drafts []template.Draft
		for _, message := range request(200, 20+i*7%30, []string{"miss", "hit", "hit", "hit", "hit"}[i%5]) {
			draft, err := trainer.Event("", message)
			require.NoError(t, err)
			drafts = append(drafts, draft)
		}
		trainer.Add("", "", sequence.Untimed(drafts, sequence.Cut{}))
	}
	m, _, err := trainer.Train(t.Context(), nil)
	require.NoError(t, err)
	p := m.Partition("")

	for reason, c := range map[string]struct {
		request  []logtext.Message
		kind     finding.IncidentKind
		detected bool
	}{
		"status=500, normally 200": {request(500, 30, "hit"), finding.Fault, true},
		"duration_ms=":             {request(200, 5000, "hit"), finding.Slow, true},
		"cache=miss, normally hit": {request(200, 30, "miss"), finding.Change, false},
	} {
		s := sequence.Sequence{Steps: make([]sequence.Step, len(c.request))}
		for at, message := range c.request {
			s.Steps[at].Event, s.Steps[at].Value = p.Vocabulary.Read(message)
		}
		var findings finding.Findings
		assert.Equal(t, c.detected, p.Examine(s, &findings).Score >= verdict.DefaultThreshold, reason)
		require.NotEmpty(t, findings.List, reason)
		assert.Equal(t, c.kind, findings.List[0].IncidentKind(), reason)
		assert.Equal(t, 1, findings.List[0].At, reason)
		assert.Contains(t, p.Describe(s, &findings.List[0]), reason)
	}
}
