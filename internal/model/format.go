package model

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/refresh"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// A file is the magic, the format version (4 bytes), the payload's length
// (8 bytes), the payload, and the SHA-256 of all that. Only the payload may
// change between versions. See docs/internals/model-file.md.
const (
	magic         = "grammaranomaly\r\n"
	formatVersion = 3
	headerSize    = len(magic) + 4 + 8
)

// Encode returns the bytes of the model's file. Equal training input gives equal bytes.
func (m *Model) Encode() []byte {
	var w wire.Writer
	writeSettings(&w, m.settings)
	w.Int(len(m.partitions))
	for _, partition := range m.partitions {
		// A vocabulary is encoded into memory, which cannot fail.
		vocabulary, _ := partition.Vocabulary.MarshalBinary()
		w.Bytes([]byte(partition.Name))
		w.Bytes(vocabulary)
		partition.Write(&w)
		partition.history.Write(&w)
		partition.Activity.Write(&w)
	}
	return frame(formatVersion, w.Data)
}

func frame(version uint32, payload []byte) []byte {
	data := append(make([]byte, 0, headerSize+len(payload)+sha256.Size), magic...)
	data = binary.LittleEndian.AppendUint32(data, version)
	data = binary.LittleEndian.AppendUint64(data, uint64(len(payload)))
	data = append(data, payload...)
	sum := sha256.Sum256(data)
	return append(data, sum[:]...)
}

func checksumOf(file []byte) string { return hex.EncodeToString(file[len(file)-sha256.Size:]) }

// Decode reads the bytes of a model file. The model does not keep them.
func Decode(data []byte) (*Model, error) {
	version, payload, err := unframe(data)
	if err != nil {
		return nil, err
	}
	m, err := readPayload(wire.NewReader(payload), version)
	if err != nil {
		return nil, fmt.Errorf("the file is corrupt: %w", err)
	}
	checksum := checksumOf(data)
	m.version, m.checksum = version, func() string { return checksum }
	return m, nil
}

// startsAsModel reports whether data agrees with the magic as far as it goes.
func startsAsModel(data []byte) bool {
	return bytes.HasPrefix([]byte(magic), data[:min(len(data), len(magic))])
}

func unframe(data []byte) (version int, payload []byte, err error) {
	switch {
	case len(data) == 0:
		return 0, nil, errors.New("the file is empty")
	case !startsAsModel(data):
		return 0, nil, errors.New("the file is not a grammaranomaly model, or its start is corrupt")
	case len(data) < headerSize+sha256.Size:
		return 0, nil, fmt.Errorf("the file is cut short: it has only %d bytes", len(data))
	}
	stated := binary.LittleEndian.Uint32(data[len(magic):])
	if stated > formatVersion {
		return 0, nil, fmt.Errorf("the file has format version %d, newer than this release's %d: upgrade grammaranomaly", stated, formatVersion)
	}
	end := len(data) - sha256.Size
	if want, have := binary.LittleEndian.Uint64(data[len(magic)+4:]), uint64(end-headerSize); want > have {
		return 0, nil, fmt.Errorf("the file is cut short: %d bytes are missing", want-have)
	}
	if sum := sha256.Sum256(data[:end]); !bytes.Equal(sum[:], data[end:]) || stated == 0 {
		return 0, nil, errors.New("the file is corrupt: its checksum does not match")
	}
	return int(stated), data[headerSize:end], nil
}

func readPayload(r *wire.Reader, version int) (*Model, error) {
	settings := readSettings(r, version)
	partitions := make([]*Partition, r.Int(MaxPartitions))
	if err := r.Err(); err != nil {
		return nil, err
	}
	if len(partitions) == 0 || settings.PartitionBy == "" && len(partitions) > 1 {
		return nil, fmt.Errorf("it has %d partitions", len(partitions))
	}
	for i := range partitions {
		name := string(r.Bytes())
		vocabulary, err := template.UnmarshalVocabulary(bytes.Clone(r.Bytes()))
		if err != nil {
			return nil, errors.Join(r.Err(), err)
		}
		detector, err := verdict.Read(r, version, verdict.Options{Vocabulary: vocabulary, Windows: settings.Window > 0})
		if err != nil {
			return nil, err
		}
		partitions[i] = &Partition{Name: name, Vocabulary: vocabulary, Window: settings.Window, Detector: detector}
		if version > 1 {
			partitions[i].history = refresh.ReadHistory(r)
		}
		if version > 2 {
			partitions[i].Activity = activity.Read(r, vocabulary.Len())
		} else if settings.Window > 0 {
			partitions[i].Activity = partitions[i].activityOfWindows()
		}
	}
	settings.Event = partitions[0].Vocabulary.Spec()
	settings.Event.Identifiers = nil // they follow from the other settings
	return newModel(settings, partitions), r.Close()
}

// writeSettings leaves out Settings.Event, which each vocabulary holds.
func writeSettings(w *wire.Writer, s Settings) {
	for _, text := range settingsTexts(&s) {
		w.Bytes([]byte(*text))
	}
	writeList(w, s.Input.GroupBy)
	w.Bytes([]byte(s.Input.StartPattern))
	w.Bytes([]byte(s.Input.SourceField))
	w.Int(int(s.Window))
	writeList(w, s.Input.Boundaries.StartWhen)
	writeList(w, s.Input.Boundaries.EndWhen)
	w.Bool(s.Input.Boundaries.NoGrace)
}

func readSettings(r *wire.Reader, version int) (s Settings) {
	for _, text := range settingsTexts(&s) {
		*text = string(r.Bytes())
	}
	s.Input.GroupBy = readList(r)
	if version > 1 {
		s.Input.StartPattern, s.Input.SourceField = string(r.Bytes()), string(r.Bytes())
		s.Window = time.Duration(r.Int(math.MaxInt))
	}
	if version > 2 {
		s.Input.Boundaries = sequence.Boundaries{StartWhen: readList(r), EndWhen: readList(r), NoGrace: r.Bool()}
	}
	return s
}

func writeList(w *wire.Writer, list []string) {
	w.Int(len(list))
	for _, text := range list {
		w.String(text)
	}
}

func readList(r *wire.Reader) (list []string) {
	for range r.Len() {
		list = append(list, r.String())
	}
	return list
}

func settingsTexts(s *Settings) []*string {
	return []*string{&s.Input.Format, &s.Input.KeyPattern, &s.Input.MessageField, &s.Input.TimeField, &s.PartitionBy}
}
