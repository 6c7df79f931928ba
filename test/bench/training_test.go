package bench

import (
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// A shape is a kind of input, at any size.
type shape struct {
	name      string
	spec      template.Spec
	text      func(grammar.Symbol) string
	sequences func(rng *rand.Rand, events int) [][]grammar.Symbol
}

func attributeShape(name string, sequences func(*rand.Rand, int) [][]grammar.Symbol) shape {
	return shape{name, template.Spec{Attribute: "event"}, func(s grammar.Symbol) string { return strconv.Itoa(int(s)) }, sequences}
}

var (
	typical = attributeShape("typical", func(rng *rand.Rand, events int) [][]grammar.Symbol {
		return walks(rng, events/400, 400, 150)
	})
	shapes = []shape{
		typical,
		attributeShape("one-sequence", func(rng *rand.Rand, events int) [][]grammar.Symbol { return walks(rng, 1, events, 150) }),
		attributeShape("one-event", func(rng *rand.Rand, events int) [][]grammar.Symbol {
			return [][]grammar.Symbol{make([]grammar.Symbol, events/2+rng.IntN(1000)), make([]grammar.Symbol, events/2-rng.IntN(1000))}
		}),
		attributeShape("never-repeating", func(rng *rand.Rand, events int) [][]grammar.Symbol {
			all := make([]grammar.Symbol, events)
			for i, e := range rng.Perm(events) {
				all[i] = grammar.Symbol(e)
			}
			return slices.Collect(slices.Chunk(all, 1000))
		}),
		attributeShape("common-prefix", func(rng *rand.Rand, events int) [][]grammar.Symbol {
			prefix := walks(rand.New(rand.NewPCG(0, 0)), 1, 230, 150)[0]
			all := walks(rng, events/250, 20, 150)
			for i := range all {
				all[i] = slices.Concat(prefix, all[i])
			}
			return all
		}),
		{"many-templates", template.Spec{}, sentence, func(rng *rand.Rand, events int) [][]grammar.Symbol {
			return walks(rng, events/100, 100, events/100)
		}},
	}
)

// sentence makes a message that differs from all others in several words.
func sentence(s grammar.Symbol) string {
	rng := rand.New(rand.NewPCG(uint64(s), 0))
	var text []byte
	for range 5 {
		for range 3 {
			text = append(text, "bdfgklmnprstvz"[rng.IntN(14)], "aeiou"[rng.IntN(5)])
		}
		text = append(text, ' ')
	}
	return string(text)
}

// train makes a model file, from messages to calibration.
func (s shape) train(b *testing.B, sequences [][]grammar.Symbol) []byte {
	trainer, err := model.NewTrainer(model.Settings{Event: s.spec})
	require.NoError(b, err)
	var drafts []template.Draft
	for _, symbols := range sequences {
		drafts = drafts[:0]
		for _, symbol := range symbols {
			draft, err := trainer.Event("", logtext.Message{Text: s.text(symbol)})
			if err != nil {
				b.Fatal(err)
			}
			drafts = append(drafts, draft)
		}
		trainer.Add("", "", sequence.Untimed(drafts, sequence.Cut{}))
	}
	m, _, err := trainer.Train(b.Context(), nil)
	require.NoError(b, err)
	return m.Encode()
}

// judge scores and explains every sequence.
func (s shape) judge(part *model.Partition, sequences [][]grammar.Symbol) {
	var events []template.ID
	for _, symbols := range sequences {
		events = events[:0]
		for _, symbol := range symbols {
			events = append(events, part.Vocabulary.Match(logtext.Message{Text: s.text(symbol)}))
		}
		if part.Score(sequence.Untimed(events, sequence.Cut{})).Score >= verdict.DefaultThreshold {
			part.Explain(sequence.Untimed(events, sequence.Cut{}))
		}
	}
}

// cost is what a model of one shape and size takes.
type cost struct {
	train, load, score time.Duration
	peakBytes          uint64 // in training
	heldBytes          uint64 // by the loaded model
	fileBytes, symbols int
	events             int // distinct
}

func (s shape) measure(b *testing.B, events int) (c cost) {
	rng := rand.New(rand.NewPCG(1, 1))
	training := s.sequences(rng, events)
	var file []byte
	c.train, c.peakBytes = timeAndMemory(func() { file = s.train(b, training) })
	var m *model.Model
	var err error
	before := liveBytes()
	c.load, _ = timeAndMemory(func() { m, err = model.Decode(file) })
	require.NoError(b, err)
	c.heldBytes = liveBytes() - before
	test := s.sequences(rng, events)
	c.score, _ = timeAndMemory(func() { s.judge(m.Partition(""), test) })
	stats := m.Partition("").Stats()
	c.fileBytes, c.symbols, c.events = len(file), stats.Symbols, stats.Events
	return c
}

func liveBytes() uint64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

// timeAndMemory returns how long work takes, and the most memory that the
// process holds meanwhile beyond what it held before.
func timeAndMemory(work func()) (time.Duration, uint64) {
	held := func() uint64 {
		samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		metrics.Read(samples)
		return samples[0].Value.Uint64() - samples[1].Value.Uint64()
	}
	runtime.GC()
	debug.FreeOSMemory()
	before := held()
	done, peak := make(chan struct{}), make(chan uint64)
	go func() {
		for most := before; ; {
			select {
			case <-done:
				peak <- max(most, held())
				return
			case <-time.After(5 * time.Millisecond):
				most = max(most, held())
			}
		}
	}()
	began := time.Now()
	work()
	elapsed := time.Since(began)
	close(done)
	return elapsed, <-peak - before
}

// BenchmarkTraining trains on ten million events and loads the model.
func BenchmarkTraining(b *testing.B) {
	var c cost
	for b.Loop() {
		c = typical.measure(b, 10_000_000)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(c.train.Seconds(), "train-s")
	b.ReportMetric(float64(c.peakBytes)/(1<<20), "peak-MiB")
	b.ReportMetric(c.load.Seconds(), "load-s")
	b.ReportMetric(float64(c.heldBytes)/(1<<20), "loaded-MiB")
	b.ReportMetric(float64(c.fileBytes)/(1<<20), "file-MiB")
	b.ReportMetric(float64(c.symbols), "symbols")
}

// BenchmarkGrowth compares a million events with a hundred thousand. A ratio
// of ten is linear.
func BenchmarkGrowth(b *testing.B) {
	for _, s := range shapes {
		b.Run(s.name, func(b *testing.B) {
			var small, large cost
			for b.Loop() {
				small, large = small.plus(s.measure(b, 100_000)), large.plus(s.measure(b, 1_000_000))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(large.train)/float64(small.train), "x-train")
			b.ReportMetric(float64(large.peakBytes)/float64(small.peakBytes), "x-memory")
			b.ReportMetric(float64(large.load)/float64(small.load), "x-load")
			b.ReportMetric(float64(large.score)/float64(small.score), "x-score")
			b.ReportMetric(large.train.Seconds()/float64(b.N), "train-s")
			b.ReportMetric(float64(large.events), "events")
		})
	}
}

func (c cost) plus(more cost) cost {
	more.train += c.train
	more.load += c.load
	more.score += c.score
	more.peakBytes += c.peakBytes
	return more
}
