package model

import (
	"encoding/binary"
	"math/rand/v2"

	"github.com/cespare/xxhash/v2"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// moments keeps a fair sample of each source's records and sequences for every ten
// minutes, without their text. Once there is a model they are judged, to find what goes
// wrong at the same hour every day (habits.go).
type moments struct {
	byKey map[momentKey]*moment
	// each is how many a moment keeps. It is halved whenever bytes passes room.
	each, bytes, room int
}

type momentKey struct {
	slot      int64
	source    uint32
	sequences bool
}

type moment struct {
	offered int
	kept    [][]byte
}

const (
	maxMomentBytes = 8 << 20
	// A moment keeps from minKept to maxKept. With no room for that, no more moments are begun.
	minKept, maxKept = 8, 64
	maxMomentSteps   = 256
	// keptBytes and momentBytes are the memory beside the data.
	keptBytes, momentBytes = 32, 100
)

// place returns where the next of a moment is to be kept, or nil if it is not.
func (m *moments) place(at int64, source string, sequences bool) *[]byte {
	if m.byKey == nil {
		m.byKey, m.each = map[momentKey]*moment{}, maxKept
	}
	if m.bytes > m.room && m.each > minKept {
		m.halve()
	}
	key := momentKey{at / int64(activity.Slot), uint32(xxhash.Sum64String(source)), sequences}
	found := m.byKey[key]
	if found == nil {
		if at <= 0 || m.bytes > m.room {
			return nil
		}
		found = &moment{}
		m.byKey[key], m.bytes = found, m.bytes+momentBytes
	}
	if found.offered++; len(found.kept) < m.each {
		found.kept, m.bytes = append(found.kept, nil), m.bytes+keptBytes
		return &found.kept[len(found.kept)-1]
	}
	// The dice are a function of the count, so that equal input gives an equal model.
	if lot := rand.NewPCG(uint64(found.offered), uint64(key.slot)).Uint64() % uint64(found.offered); lot < uint64(m.each) {
		return &found.kept[lot]
	}
	return nil
}

func (m *moments) put(place *[]byte, data []byte) {
	m.bytes += len(data) - len(*place)
	*place = data
}

func (m *moments) halve() {
	m.each, m.bytes = m.each/2, 0
	for _, one := range m.byKey {
		kept := make([][]byte, min(len(one.kept), m.each))
		for i := range kept {
			kept[i] = one.kept[i*len(one.kept)/len(kept)]
			m.bytes += keptBytes + len(kept[i])
		}
		one.kept, m.bytes = kept, m.bytes+momentBytes
	}
}

// addRecord mines a message, and may keep its draft and its values.
func (m *moments) addRecord(miner *template.Miner, message logtext.Message, source string, at int64) (template.Draft, error) {
	place := m.place(at, source, false)
	if place == nil {
		return miner.Add(message)
	}
	draft, data, err := miner.AddWithSnapshot(message, make([]byte, draftBytes))
	if err == nil {
		binary.LittleEndian.PutUint32(data, uint32(draft))
		m.put(place, data)
	}
	return draft, err
}

const draftBytes = 4

func (m *moments) addSequence(s sequence.Sequence) {
	if len(s.Steps) > maxMomentSteps {
		return
	}
	place := m.place(s.Steps[0].Time, s.SourceName(0), true)
	if place == nil {
		return
	}
	m.put(place, encodeSequence(s))
}

// encodeSequence keeps what training needs of a sequence of drafts.
func encodeSequence(s sequence.Sequence) []byte {
	var w wire.Writer
	w.Int(len(s.Sources))
	for _, source := range s.Sources {
		w.String(source)
	}
	w.Int(len(s.Steps))
	last := int64(0)
	for _, step := range s.Steps {
		w.Int(int(step.Event))
		w.Int(int(step.Source))
		w.Int(int(step.Host))
		w.Bool(step.Time < last)
		w.Int(int(max(step.Time-last, last-step.Time)))
		last = step.Time
	}
	return w.Data
}
