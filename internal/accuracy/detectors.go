package main

import (
	"bytes"
	"compress/flate"
	"context"
	"encoding/binary"

	"github.com/grammaranomaly/grammaranomaly/internal/event"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// A trained split has its model, and its sequences as events.
type trained struct {
	part                    *model.Part
	train, normal, abnormal [][]event.ID
	normalWeight            float64
}

func train(s split, trust bool) (trained, error) {
	trainer, err := model.NewTrainer(model.Settings{Event: s.spec})
	if err != nil {
		return trained{}, err
	}
	trainer.Trust = trust
	for _, texts := range s.train {
		drafts := make([]event.Draft, len(texts))
		for i, text := range texts {
			if drafts[i], err = trainer.Event("", event.Message{Text: text}); err != nil {
				return trained{}, err
			}
		}
		trainer.Add("", "", drafts)
	}
	m, _, err := trainer.Train(context.Background(), nil)
	if err != nil {
		return trained{}, err
	}
	part := m.Part("")
	match := func(sequences []sequence) [][]event.ID {
		all := make([][]event.ID, len(sequences))
		for i, texts := range sequences {
			for _, text := range texts {
				all[i] = append(all[i], part.Vocabulary.Match(event.Message{Text: text}))
			}
		}
		return all
	}
	return trained{part, match(s.train), match(s.normal), match(s.abnormal), s.normalWeight()}, nil
}

// A detector gives stranger sequences higher numbers.
type detector func([]event.ID) float64

func (t trained) score(events []event.ID) float64 { return t.part.Score(events, verdict.Cut{}).Score }

func (t trained) info(events []event.ID) float64 {
	return float64(t.part.Score(events, verdict.Cut{}).Info)
}

func (t trained) density(events []event.ID) float64 {
	return t.part.Score(events, verdict.Cut{}).Density
}

// trigrams gives the share of a sequence's 3-grams that training never saw. The
// start and the end count as events.
func (t trained) trigrams() detector {
	const padding = event.ID(1) << 62
	grams := func(events []event.ID) [][3]event.ID {
		window, all := [3]event.ID{padding, padding, padding}, [][3]event.ID(nil)
		for _, e := range append(events[:len(events):len(events)], padding) {
			window = [3]event.ID{window[1], window[2], e}
			all = append(all, window)
		}
		return all
	}
	seen := map[[3]event.ID]bool{}
	for _, events := range t.train {
		for _, gram := range grams(events) {
			seen[gram] = true
		}
	}
	return func(events []event.ID) float64 {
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
	codes := map[event.ID]uint64{}
	encode := func(text []byte, events []event.ID) []byte {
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
	return func(events []event.ID) float64 {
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
