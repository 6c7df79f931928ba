package logtext

import (
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// anyWord stands for a value. A wildcard would not do, since masking looks for a token.
const anyWord = "x"

// Redacted returns a copy of a masked sentence without the text of some words. Unlike
// [Sentence.Masked] it keeps their places. Of the words in values nothing else is left either:
// standIn gives each a hash in place of its own.
func (s *Sentence) Redacted(unspelled, values WordSet, standIn func(hash uint64) uint64) Sentence {
	out := *s
	out.Words, out.Hash = slices.Clone(s.Words), LevelHash(s.Level)
	var text []byte
	for i := range out.Words {
		w, spelling := &out.Words[i], s.Spelling(i)
		if values.Has(i) {
			w.Hash, w.roles, spelling = standIn(w.Hash), 0, anyWord
		} else if unspelled.Has(i) {
			spelling = wildcard
		}
		text = append(text, s.lead(i)...)
		w.start, text = uint16(len(text)), append(text, spelling...)
		w.end = uint16(len(text))
		if i < s.Len() {
			out.Hash = Chain(out.Hash, w.Hash)
		}
	}
	out.text = string(text)
	return out
}

// Size returns about how many bytes the sentence's text takes.
func (s *Sentence) Size() int { return len(s.text) }

// Write stores a masked sentence, with all of its text.
func (s *Sentence) Write(w *wire.Writer) {
	w.Int(int(s.Level))
	w.Uint64(s.Hash)
	w.String(s.text)
	w.Int(s.Len())
	w.Int(s.FieldWords)
	for i, word := range s.Words {
		w.Uint64(word.Hash)
		w.Uint64(uint64(word.roles))
		for _, n := range []int{len(s.lead(i)), len(s.Spelling(i)), int(word.Before.Count), int(word.Before.kinds)} {
			w.Int(n)
		}
		for _, flag := range []bool{word.code, word.secret, word.optional} {
			w.Bool(flag)
		}
	}
}

// ReadSentence reads what [Sentence.Write] wrote of a sentence of this reader's.
func (r Reader) ReadSentence(in *wire.Reader) Sentence {
	s := Sentence{Level: Level(in.Int(int(Fatal))), Hash: in.Uint64(), text: in.String(), rules: r.rules}
	s.Words = make([]Word, in.Int(MaxWords)+1)
	s.FieldWords = in.Int(s.Len())
	end, last := 0, min(len(s.text), math.MaxUint16)
	for i := range s.Words {
		w := &s.Words[i]
		w.Hash, w.roles = in.Uint64(), role(in.Uint64())
		start := end + in.Int(last-end)
		end = start + in.Int(last-start)
		w.start, w.end = uint16(start), uint16(end)
		w.Before = ValueRun{Count: uint8(in.Int(MaxRunValues)), kinds: uint8(in.Int(math.MaxUint8))}
		w.code, w.secret, w.optional = in.Bool(), in.Bool(), in.Bool()
	}
	return s
}

// Write stores a trait.
func (t Trait) Write(w *wire.Writer) {
	w.Int(int(t.Look))
	w.Int(int(t.Cue))
	w.Bool(t.Unspaced)
	w.Bool(t.Named)
}

// ReadTrait reads what [Trait.Write] wrote.
func ReadTrait(in *wire.Reader) Trait {
	return Trait{Look: Look(in.Int(math.MaxUint8)), Cue: Cue(in.Int(int(CueBound))), Unspaced: in.Bool(), Named: in.Bool()}
}
