package learn

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
)

type request []synthetic.Record

// shop scores requests as the processor does, with no incidents to help, and refreshes
// its model a day at a time.
type shop struct {
	t       testing.TB
	rng     *rand.Rand
	model   *model.Model
	sampler *Sampler
}

func newShop(t testing.TB) *shop {
	return &shop{t: t, rng: rand.New(rand.NewPCG(3, 4)), sampler: NewSampler(0)}
}

func (s *shop) requests(count int) (all []request) {
	places := map[string]int{}
	for _, r := range synthetic.Generate(synthetic.Options{Seed: s.rng.Uint64(), Requests: count, Realistic: true}).Records {
		if _, known := places[r.RequestID]; !known {
			places[r.RequestID], all = len(all), append(all, nil)
		}
		all[places[r.RequestID]] = append(all[places[r.RequestID]], r)
	}
	return all
}

func messageOf(r synthetic.Record) logtext.Message {
	return logtext.Message{Text: r.Message, Level: logtext.ParseLevel(r.Level)}
}

// teach trains the first model, or adds a run to it.
func (s *shop) teach(requests ...request) {
	trainer, err := model.NewTrainer(model.Settings{})
	require.NoError(s.t, err)
	if s.model != nil {
		trainer = s.model.Extend()
	}
	for _, r := range requests {
		var seq sequence.Sequence
		for _, record := range r {
			draft, err := trainer.Event("", messageOf(record))
			require.NoError(s.t, err)
			seq.Steps = append(seq.Steps, sequence.Step{Event: template.ID(draft), Time: record.Time.UnixNano()})
		}
		trainer.Add("", "", seq)
	}
	s.model, _, err = trainer.Train(context.Background(), nil)
	require.NoError(s.t, err)
}

func (s *shop) read(r request) (buffer.Chunk, *buffer.Sequence) {
	var chunk buffer.Chunk
	chunk.Use(s.model)
	for _, record := range r {
		chunk.Items = append(chunk.Items, &buffer.Item{Message: messageOf(record), Step: sequence.Step{Time: record.Time.UnixNano(), Fingerprint: s.rng.Uint32()}})
	}
	chunk.Match()
	seq := &buffer.Sequence{Identity: chunk.Identity, Unseen: chunk.Unseen}
	for _, item := range chunk.Items {
		seq.Steps = append(seq.Steps, item.Step)
	}
	return chunk, seq
}

func (s *shop) detects(r request) bool {
	_, seq := s.read(r)
	return seq.Partition.Score(seq.ForVerdict(nil)).Score >= verdict.DefaultThreshold
}

// serve returns how many were detected.
func (s *shop) serve(requests ...request) (detected int) {
	var findings finding.Findings
	for _, r := range requests {
		chunk, seq := s.read(r)
		s.sampler.Note([]buffer.Chunk{chunk})
		judged := seq.ForVerdict(nil)
		if seq.Partition.Examine(judged, &findings).Score >= verdict.DefaultThreshold {
			detected++
		}
		s.sampler.Observe(seq, judged, findings.List, false)
	}
	return detected
}

// refresh goes through the file, as a restart would.
func (s *shop) refresh() model.Changes {
	m, changes, err := s.model.Refresh(context.Background(), s.sampler.Recent(), 24*time.Hour)
	require.NoError(s.t, err)
	s.sampler.Reset()
	s.model, err = model.Decode(m.Encode())
	require.NoError(s.t, err)
	return changes
}

func (s *shop) stats() model.Stats { return s.model.Partition("").Stats() }

func (s *shop) knows(text string) bool {
	return s.model.Partition("").Vocabulary.Match(logtext.Message{Text: text, Level: logtext.Info}).Known()
}

func (r request) index(text string) int {
	return slices.IndexFunc(r, func(record synthetic.Record) bool { return strings.HasPrefix(record.Message, text) })
}

// with adds a line after the one that begins with some text, if there is one.
func (r request) with(after, level, text string) request {
	at := r.index(after)
	if at < 0 {
		return r
	}
	return slices.Insert(slices.Clone(r), at+1, synthetic.Record{Time: r[at].Time.Add(time.Microsecond), Level: level, Message: text})
}

func (r request) without(text string) request {
	return slices.DeleteFunc(slices.Clone(r), func(record synthetic.Record) bool { return strings.HasPrefix(record.Message, text) })
}

func (r request) reworded(was, is string) request {
	r = slices.Clone(r)
	for i := range r {
		r[i].Message = strings.Replace(r[i].Message, was, is, 1)
	}
	return r
}

func scripted(texts ...string) (r request) {
	for i, text := range texts {
		r = append(r, synthetic.Record{Time: time.Unix(1e9, int64(i+1)*1e6+1), Level: "INFO", Message: text})
	}
	return r
}

func each(requests []request, edit func(request) request) []request {
	edited := make([]request, len(requests))
	for i, r := range requests {
		edited[i] = edit(r)
	}
	return edited
}

// phrase is different for every number, in its words and in how many they are.
func phrase(n int) string {
	var words []string
	for ; n > 0; n /= 7 {
		words = append(words, []string{"copied", "signed", "packed", "queued", "stamped", "folded", "printed"}[n%7])
	}
	return strings.Join(words, " then ")
}
