package model

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

type request struct {
	id       string
	messages []logtext.Message
}

func shop(options synthetic.Options) []request {
	var requests []request
	index := map[string]int{}
	for _, r := range synthetic.Generate(options).Records {
		if _, ok := index[r.RequestID]; !ok {
			index[r.RequestID] = len(requests)
			requests = append(requests, request{id: r.RequestID})
		}
		own := &requests[index[r.RequestID]]
		own.messages = append(own.messages, logtext.Message{Text: r.Message, Level: logtext.ParseLevel(r.Level)})
	}
	return requests
}

func newTrainer(tb testing.TB, settings Settings) *Trainer {
	trainer, err := NewTrainer(settings)
	require.NoError(tb, err)
	return trainer
}

func feed(tb testing.TB, trainer *Trainer, part string, requests ...request) *Trainer {
	for _, r := range requests {
		drafts := make([]template.Draft, len(r.messages))
		for i, message := range r.messages {
			var err error
			drafts[i], err = trainer.Event(part, message)
			require.NoError(tb, err)
		}
		trainer.Add(part, r.id, sequence.Untimed(drafts, sequence.Cut{}))
	}
	return trainer
}

func finish(tb testing.TB, trainer *Trainer) (*Model, Report) {
	m, report, err := trainer.Train(tb.Context(), nil)
	require.NoError(tb, err)
	return m, report
}

func shopModel(tb testing.TB, requests int) *Model {
	settings := Settings{Input: Input{Format: "jsonl", GroupBy: []string{"a", "b"}, TimeField: "at"}, Event: template.Spec{Masks: []string{`zz\w+`}}}
	m, _ := finish(tb, feed(tb, newTrainer(tb, settings), "", shop(synthetic.Options{Seed: 1, Requests: requests})...))
	return m
}

func eventsOf(part *Partition, r request) []template.ID {
	events := make([]template.ID, len(r.messages))
	for i, message := range r.messages {
		events[i] = part.Vocabulary.Match(message)
	}
	return events
}

func judge(part *Partition, r request) verdict.Verdict {
	return part.Score(sequence.Untimed(eventsOf(part, r), sequence.Cut{}))
}

func reason(part *Partition, r request) string {
	s := sequence.Untimed(eventsOf(part, r), sequence.Cut{})
	for at, step := range s.Steps {
		s.Unseen = append(s.Unseen, sequence.Unseen{Event: step.Event, Name: part.Vocabulary.Describe(r.messages[at])})
	}
	return part.Explain(s).Reason
}

func job(texts ...string) request {
	r := request{id: "job"}
	for _, text := range texts {
		r.messages = append(r.messages, logtext.Message{Text: text})
	}
	return r
}

func TestReportNamesTheStrangestAndWarns(t *testing.T) {
	options := synthetic.Options{Seed: 1, Requests: 500, Faults: []synthetic.Fault{synthetic.Skipped}}
	_, report := finish(t, feed(t, newTrainer(t, Settings{}), "", shop(options)...))
	require.NotEmpty(t, report.Strangest)
	assert.Contains(t, synthetic.Generate(options).Faulty, report.Strangest[0].Key)
	assert.Equal(t, `"receipt sent" is missing after "card charged"`, report.Strangest[0].Reason)
	require.Len(t, report.Warnings, 1)
	assert.Contains(t, report.Warnings[0], "too little data")
	assert.Equal(t, 1, report.SetAside)

	_, report = finish(t, feed(t, newTrainer(t, Settings{}), "", shop(synthetic.Options{Seed: 1, Requests: verdict.EnoughSequences})...))
	assert.Empty(t, report.Warnings)
}

func TestExtendNeedsOnlyTheFile(t *testing.T) {
	old, err := Decode(shopModel(t, 600).Encode())
	require.NoError(t, err)
	deployed := shop(synthetic.Options{Seed: 2, Requests: 300, Deployed: true})
	require.GreaterOrEqual(t, judge(old.Partition(""), deployed[0]).Score, verdict.DefaultThreshold)

	taught, _ := finish(t, feed(t, old.Extend(), "", deployed...))
	part := taught.Partition("")
	assert.Equal(t, old.Settings(), taught.Settings())
	assert.Equal(t, 900, part.Stats().Sequences)
	assert.Less(t, judge(part, deployed[0]).Score, verdict.DefaultThreshold)
	for _, r := range shop(synthetic.Options{Seed: 1, Requests: 600}) {
		require.Equal(t, eventsOf(old.Partition(""), r), eventsOf(part, r))
		require.Equal(t, 1, judge(part, r).Info)
	}
}

func TestPartsStayApart(t *testing.T) {
	trainer := newTrainer(t, Settings{PartitionBy: "service"})
	feed(t, trainer, "mail", job("queued", "delivered"))
	feed(t, trainer, "cron", job("woke", "slept"))
	_, err := trainer.Event("idle", logtext.Message{Text: "never part of a sequence"})
	require.NoError(t, err)
	m, _ := finish(t, trainer)
	assert.Nil(t, m.Partition("idle"))
	assert.Zero(t, judge(m.Partition("mail"), job("queued", "delivered")).Unseen)
	assert.Equal(t, 2, judge(m.Partition("cron"), job("queued", "delivered")).Unseen)

	more, _ := finish(t, feed(t, m.Extend(), "web", job("served")))
	assert.Len(t, more.Partitions(), 3)
	assert.Same(t, m.Partition("mail"), more.Partition("mail"))
}

func TestPartsAreLimited(t *testing.T) {
	trainer := newTrainer(t, Settings{PartitionBy: "service"})
	for i := range MaxPartitions {
		feed(t, trainer, fmt.Sprint(i), job("ran"))
	}
	_, err := trainer.Event("one more", logtext.Message{Text: "ran"})
	assert.ErrorIs(t, err, ErrTooManyPartitions)
}

func TestNothingToTrainOn(t *testing.T) {
	_, _, err := newTrainer(t, Settings{}).Train(t.Context(), nil)
	assert.ErrorContains(t, err, "no sequences")
}
