package model

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// A file of progress is the magic, a payload, and the SHA-256 of both. Unlike a model, it need
// not open in another release: raise the number whenever the payload changes, and learning
// starts again.
const progressMagic = "grammaranomaly learning 1\r\n"

// Progress is a trainer as it was at one moment. It holds no keys, and no more of the logs'
// text than a model made at that moment would.
type Progress struct {
	head       wire.Writer
	partitions []partitionProgress
}

type partitionProgress struct {
	miner   *template.Miner
	moments moments
	// counts is all that has no text of messages.
	counts wire.Writer
}

// Progress is quick, and leaves the slow work to [Progress.Save]. The trainer must be one
// that [NewTrainer] or [Resume] made.
func (t *Trainer) Progress() *Progress {
	p := &Progress{}
	p.head.Bytes(settingsText(t.settings))
	t.flow.Write(&p.head)
	p.head.Int(len(t.additions))
	for _, name := range slices.Sorted(maps.Keys(t.additions)) {
		a := t.additions[name]
		p.head.String(name)
		partition := partitionProgress{miner: a.miner.Clone(), moments: a.moments.clone()}
		a.writeCounts(&partition.counts)
		p.partitions = append(p.partitions, partition)
	}
	return p
}

func settingsText(settings Settings) []byte {
	text, _ := json.Marshal(settings) // never fails
	return text
}

// Save replaces the file at path, as [Model.Save] does. The note is the caller's own. Call it once.
func (p *Progress) Save(path string, note []byte) error {
	w := wire.Writer{Data: []byte(progressMagic)}
	w.Bytes(note)
	w.Data = append(w.Data, p.head.Data...)
	for i, partition := range p.partitions {
		vocabulary, ids := partition.miner.Write(&w)
		partition.moments.write(&w, vocabulary, ids)
		w.Data = append(w.Data, partition.counts.Data...)
		p.partitions[i] = partitionProgress{}
	}
	sum := sha256.Sum256(w.Data)
	if err := replaceFile(path, append(w.Data, sum[:]...)); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, withoutPath(err))
	}
	return nil
}

// Resume returns the trainer whose progress is in a file, and the note beside it. It goes on
// as one run of training. Its errors name the file and the cause.
func Resume(path string, settings Settings) (_ *Trainer, note []byte, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", path, withoutPath(err))
		}
	}()
	data, err := readFile(path)
	if err != nil {
		return nil, nil, err
	}
	end := max(0, len(data)-sha256.Size)
	if sum := sha256.Sum256(data[:end]); !bytes.Equal(sum[:], data[end:]) {
		return nil, nil, errors.New("the file is damaged: its checksum does not match")
	}
	payload, ok := bytes.CutPrefix(data[:end], []byte(progressMagic))
	if !ok {
		return nil, nil, errors.New("the file was made by another release, in a format of its own")
	}
	t, err := NewTrainer(settings)
	if err != nil {
		return nil, nil, err
	}
	r := wire.NewReader(payload)
	note = bytes.Clone(r.Bytes())
	// Decoding first lets a release add a setting that is not in use.
	var stored Settings
	if text := r.Bytes(); json.Unmarshal(text, &stored) != nil || !bytes.Equal(settingsText(stored), settingsText(settings)) {
		return nil, nil, fmt.Errorf("the file was made with other settings: %s", text)
	}
	t.read(r)
	if err := r.Close(); err != nil {
		return nil, nil, fmt.Errorf("the file is damaged: %w", err)
	}
	return t, note, nil
}

func (t *Trainer) read(r *wire.Reader) {
	t.flow.Read(r)
	names := make([]string, r.Int(MaxPartitions))
	for i := range names {
		names[i] = r.String()
	}
	for _, name := range names {
		a := &addition{miner: template.ReadMiner(r)}
		if a.miner == nil {
			return
		}
		a.moments.read(r)
		a.readCounts(r, &t.flow)
		t.additions[name] = a
	}
	t.newPartitions = len(t.additions)
	t.shareRoom()
}

func sameID(id template.ID) template.ID { return id }

func (a *addition) writeCounts(w *wire.Writer) {
	a.activity.Write(w, sameID)
	a.clocks.Write(w)
	a.sequences.write(w)
	w.Int(len(a.order))
	for _, at := range a.order {
		w.Int(int(at))
	}
	w.Int(len(a.owners))
	for _, o := range a.owners {
		w.String(o.name)
		w.Bool(o.shared)
	}
	w.Int(len(a.waiting))
	for _, waiting := range a.waiting {
		w.Bytes(encodeSequence(waiting.Sequence))
	}
}

func (a *addition) readCounts(r *wire.Reader, flow *activity.Flow) {
	drafts := a.miner.Drafts()
	a.activity = activity.ReadLearner(r, flow, drafts, sameID)
	a.clocks.Read(r, drafts)
	a.sequences.read(r, drafts)
	for range r.Len() {
		a.order = append(a.order, int32(r.Int(len(a.sequences.samples)-1)))
	}
	for range r.Int(drafts) {
		a.owners = append(a.owners, owner{name: r.String(), shared: r.Bool()})
	}
	for range r.Int(maxWaiting - 1) {
		s, ok := decodeSequence(r.Bytes(), drafts)
		if !ok {
			r.Fail(errors.New("a sequence cannot be read"))
		}
		a.waiting = append(a.waiting, waitingSequence{Sequence: s})
	}
}

func (c *corpus) write(w *wire.Writer) {
	w.Int(c.room)
	w.Int(len(c.samples))
	for _, s := range c.samples {
		w.Int(s.Count)
		w.Int(len(s.Events))
		for _, e := range s.Events {
			w.Int(int(e))
		}
		w.Int(len(s.Delays))
		for _, delays := range s.Delays {
			w.Bytes(delays)
		}
	}
}

func (c *corpus) read(r *wire.Reader, drafts int) {
	c.room = r.Int(math.MaxInt32)
	for range r.Len() {
		s := verdict.Sample{Count: r.Int(math.MaxInt >> 1), Events: make([]grammar.Symbol, r.Len())}
		for at := range s.Events {
			s.Events[at] = grammar.Symbol(r.Int(drafts - 1))
		}
		for range r.Len() {
			s.Delays = append(s.Delays, bytes.Clone(r.Bytes()))
		}
		if s.Count == 0 || len(s.Events) == 0 || slices.ContainsFunc(s.Delays, func(d []sequence.Delay) bool { return len(d) != len(s.Events) }) {
			r.Fail(errors.New("a sequence is empty, or has the wrong number of delays"))
			return
		}
		c.add("", s)
	}
}

// clone shares the data that is kept, which is replaced but never changed.
func (m *moments) clone() moments {
	clone := *m
	clone.byKey = make(map[momentKey]*moment, len(m.byKey))
	for key, one := range m.byKey {
		clone.byKey[key] = &moment{offered: one.offered, kept: slices.Clone(one.kept)}
	}
	return clone
}

func (m *moments) write(w *wire.Writer, vocabulary *template.Vocabulary, ids []template.ID) {
	w.Int(m.each)
	w.Int(len(m.byKey))
	for key, one := range m.byKey {
		w.Int(int(key.slot))
		w.Int(int(key.source))
		w.Bool(key.sequences)
		w.Int(one.offered)
		w.Int(len(one.kept))
		for _, data := range one.kept {
			if !key.sequences && len(data) >= draftBytes {
				data = slices.Concat(data[:draftBytes], vocabulary.Redact(ids[binary.LittleEndian.Uint32(data)], data[draftBytes:]))
			}
			w.Bytes(data)
		}
	}
}

func (m *moments) read(r *wire.Reader) {
	m.byKey, m.each = map[momentKey]*moment{}, cmp.Or(r.Int(maxKept), maxKept)
	for range r.Len() {
		key := momentKey{slot: int64(r.Int(math.MaxInt)), source: uint32(r.Int(math.MaxInt)), sequences: r.Bool()}
		one := &moment{offered: r.Int(math.MaxInt >> 1), kept: make([][]byte, r.Int(m.each))}
		for i := range one.kept {
			m.put(&one.kept[i], bytes.Clone(r.Bytes()))
		}
		m.byKey[key], m.bytes = one, m.bytes+momentBytes+keptBytes*len(one.kept)
	}
}
