package main

import (
	"bytes"
	"compress/flate"
	"context"
	"encoding/binary"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// A trained split has its model, and its sequences as events.
type trained struct {
	part                    *model.Partition
	train, normal, abnormal [][]template.ID
	normalWeight            float64
}

func train(s split, trust bool) (trained, error) {
	trainer, err := model.NewTrainer(model.Settings{Event: s.spec})
	if err != nil {
		return trained{}, err
	}
	trainer.Trust = trust
	for _, texts := range s.train {
		drafts := make([]template.Draft, len(texts))
		for i, text := range texts {
			if drafts[i], err = trainer.Event("", logtext.Message{Text: text}); err != nil {
				return trained{}, err
			}
		}
		trainer.Add("", "", verdict.Untimed(drafts, verdict.Cut{}))
	}
	m, _, err := trainer.Train(context.Background(), nil)
	if err != nil {
		return trained{}, err
	}
	part := m.Partition("")
	match := func(sequences []sequence) [][]template.ID {
		all := make([][]template.ID, len(sequences))
		for i, texts := range sequences {
			for _, text := range texts {
				all[i] = append(all[i], part.Vocabulary.Match(logtext.Message{Text: text}))
			}
		}
		return all
	}
	return trained{part, match(s.train), match(s.normal), match(s.abnormal), s.normalWeight()}, nil
}

// A detector gives stranger sequences higher numbers.
type detector func([]template.ID) float64

func (t trained) score(events []template.ID) float64 {
	return t.part.Score(verdict.Untimed(events, verdict.Cut{})).Score
}

func (t trained) info(events []template.ID) float64 {
	return float64(t.part.Score(verdict.Untimed(events, verdict.Cut{})).Info)
}

func (t trained) density(events []template.ID) float64 {
	return t.part.Score(verdict.Untimed(events, verdict.Cut{})).Density
}

// trigrams gives the share of a sequence's 3-grams that training never saw. The
// start and the end count as events.
func (t trained) trigrams() detector {
	const padding = template.ID(1) << 62
	grams := func(events []template.ID) [][3]template.ID {
		window, all := [3]template.ID{padding, padding, padding}, [][3]template.ID(nil)
		for _, e := range append(events[:len(events):len(events)], padding) {
			window = [3]template.ID{window[1], window[2], e}
			all = append(all, window)
		}
		return all
	}
	seen := map[[3]template.ID]bool{}
	for _, events := range t.train {
		for _, gram := range grams(events) {
			seen[gram] = true
		}
	}
	return func(events []template.ID) float64 {
		all, unseen := grams(events), 0
		for _, gram := range all {
			if !seen[gram] {
				unseen++
			}
		}
		return float64(unseen) / float64(len(all))
	}
}

// gzipGrowth gives the bytes that a sequence adds to the compressed training
// set. Only the last 32 KiB of that are within gzip's reach, so they are set as
// the dictionary instead of being compressed again for each sequence.
func (t trained) gzipGrowth() (detector, error) {
	codes := map[template.ID]uint64{}
	encode := func(text []byte, events []template.ID) []byte {
		for _, e := range events {
			if _, ok := codes[e]; !ok {
				codes[e] = uint64(len(codes))
			}
			text = binary.AppendUvarint(text, codes[e])
		}
		return text
	}
	var text []byte
	for _, events := range t.train {
		text = encode(text, events)
	}
	const window = 32 << 10
	var out bytes.Buffer
	w, err := flate.NewWriterDict(&out, flate.DefaultCompression, text[max(0, len(text)-window):])
	sizes := map[string]float64{}
	return func(events []template.ID) float64 {
		text := encode(nil, events)
		if _, ok := sizes[string(text)]; !ok {
			out.Reset()
			w.Reset(&out)
			// Writing to a buffer cannot fail.
			_, _ = w.Write(text)
			_ = w.Close()
			sizes[string(text)] = float64(out.Len())
		}
		return sizes[string(text)]
	}, err
}
