package template

import (
	"encoding/binary"
	"iter"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// A snapshot is the values of one training message, without its text, so that they can be judged
// once training is over. It is one more than the draft of the message's form, or zero if the
// message fitted a pattern at once, and then some observations with their places.

// AddWithSnapshot is [Miner.Add], and appends the message's snapshot to a buffer. A snapshot takes
// about a dozen bytes for each value, and none if there is no value.
func (m *Miner) AddWithSnapshot(message logtext.Message, buffer []byte) (Draft, []byte, error) {
	c := &m.counting
	c.snapshot, c.keepsSnapshot, c.snapshotStart = buffer, true, len(buffer)
	draft, err := m.Add(message)
	if len(c.snapshot) > c.snapshotStart {
		buffer = c.snapshot
	}
	c.snapshot, c.keepsSnapshot = nil, false
	return draft, buffer, err
}

// noteForm starts a snapshot.
func (c *counting) noteForm(form Draft) {
	if c.keepsSnapshot {
		c.snapshot = binary.AppendUvarint(c.snapshot, uint64(form))
		c.snapshotStart = len(c.snapshot)
	}
}

const (
	observationBytes = 10 // before the spelling
	textOrdinal      = 1 << 7
)

func appendObservation(data []byte, at logtext.Place, o observation) []byte {
	if at.IsText {
		at.Ordinal |= textOrdinal
	}
	data = append(binary.LittleEndian.AppendUint32(data, at.Field), at.Run, at.Ordinal, o.among, byte(o.marks))
	return binary.AppendUvarint(binary.LittleEndian.AppendUint16(data, uint16(o.magnitude)), uint64(o.spelling))
}

func observations(data []byte) iter.Seq2[logtext.Place, observation] {
	return func(yield func(logtext.Place, observation) bool) {
		for len(data) > observationBytes {
			spelled, size := binary.Uvarint(data[observationBytes:])
			at := logtext.Place{Field: binary.LittleEndian.Uint32(data), Run: data[4], Ordinal: data[5] &^ textOrdinal, IsText: data[5]&textOrdinal != 0}
			o := observation{among: data[6], marks: marks(data[7]), magnitude: magnitude(binary.LittleEndian.Uint16(data[8:])), spelling: spelling(spelled % (1 << spellingBits))}
			if size <= 0 || !yield(at, o) {
				return
			}
			data = data[observationBytes+size:]
		}
	}
}

// Replay fills in the values that [Vocabulary.ReadAll] would for the message of a snapshot, given its
// event. The vocabulary must be one that the miner of the snapshot has frozen since.
func (v *Vocabulary) Replay(id ID, snapshot []byte, values *Values) {
	*values = Values{}
	form, size := binary.Uvarint(snapshot)
	if size <= 0 || id >= ID(len(v.values)) || form > uint64(len(v.variables)) {
		return
	}
	var variable logtext.WordSet
	if form > 0 {
		variable = v.variables[form-1]
	}
	e := &v.values[id]
	for at, o := range observations(snapshot[size:]) {
		if form > 0 {
			at = inPattern(at, variable)
		}
		if i := e.indexOf(at, -1); i >= 0 {
			if value := e.places[i].judge(o); value != 0 {
				values.add(e, value)
			}
		}
	}
}
