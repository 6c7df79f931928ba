package main

import (
	"bytes"
	"compress/flate"
	"encoding/binary"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// trigrams gives the share of a sequence's 3-grams that training never saw. The
// start and the end count as events.
func trigrams(train []sequence.Sequence) detector {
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
	for _, s := range train {
		for _, gram := range grams(s.Events()) {
			seen[gram] = true
		}
	}
	return func(s sequence.Sequence) float64 {
		all, unseen := grams(s.Events()), 0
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
func gzipGrowth(train []sequence.Sequence) detector {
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
	for _, s := range train {
		text = encode(text, s.Events())
	}
	const window = 32 << 10
	var out bytes.Buffer
	w := must(flate.NewWriterDict(&out, flate.DefaultCompression, text[max(0, len(text)-window):]))
	sizes := map[string]float64{}
	return func(s sequence.Sequence) float64 {
		text := encode(nil, s.Events())
		if _, ok := sizes[string(text)]; !ok {
			out.Reset()
			w.Reset(&out)
			// Writing to a buffer cannot fail.
			_, _ = w.Write(text)
			_ = w.Close()
			sizes[string(text)] = float64(out.Len())
		}
		return sizes[string(text)]
	}
}
