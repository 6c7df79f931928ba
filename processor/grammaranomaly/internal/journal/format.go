package journal

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
)

// formatVersion begins every value. docs/internals/storage.md lays out the formats.
const formatVersion = 3

const (
	headerKey   = "header"
	prefixBytes = 1 + 8 // the version and the checksum
)

func chunkKey(id buffer.EntryID) string { return fmt.Sprintf("chunk/%08x", uint32(id)) }
func closedKeysKey(index int) string    { return fmt.Sprintf("closed/%02x", index) }

var errNewerFormat = errors.New("it was written by a newer version of the processor")

// newValue returns a writer that leaves room for the version and the checksum.
func newValue(capacity int) *wire.Writer {
	return &wire.Writer{Data: make([]byte, prefixBytes, prefixBytes+capacity)}
}

func addChecksum(w *wire.Writer) []byte {
	w.Data[0] = formatVersion
	binary.LittleEndian.PutUint64(w.Data[1:], checksum(w.Data))
	return w.Data
}

// checksum covers the version too, so that damage does not pass for a newer format.
func checksum(value []byte) uint64 { return xxhash.Sum64(value[prefixBytes:]) + uint64(value[0]) }

func verify(value []byte) (r *wire.Reader, version byte, err error) {
	switch {
	case len(value) < prefixBytes || binary.LittleEndian.Uint64(value[1:]) != checksum(value):
		return nil, 0, errors.New("its checksum does not match")
	case value[0] < 1 || value[0] > formatVersion:
		return nil, 0, fmt.Errorf("format %d: %w", value[0], errNewerFormat)
	}
	return wire.NewReader(value[prefixBytes:]), value[0], nil
}

// writeUint64 gives a number a length, as format 1 did with all. Later fields go without.
func writeUint64(w *wire.Writer, n uint64) {
	w.Int(8)
	w.Data = binary.LittleEndian.AppendUint64(w.Data, n)
}

func readUint64(r *wire.Reader) uint64 {
	b := r.Bytes()
	if len(b) != 8 {
		r.Fail(errors.New("a number has the wrong size"))
		return 0
	}
	return binary.LittleEndian.Uint64(b)
}

func encodeHeader(ids int) []byte {
	w := newValue(binary.MaxVarintLen64)
	w.Int(ids)
	return addChecksum(w)
}

func decodeHeader(value []byte) (ids int, err error) {
	r, _, err := verify(value)
	if err != nil {
		return 0, err
	}
	ids = r.Int(math.MaxInt32)
	return ids, r.Close()
}

// closing is the keys of sequences that left together.
type closing struct {
	serial uint64
	at     time.Time
	keys   []buffer.ClosedKey
}

func (c closing) encode() []byte {
	w := newValue(32 + 66*len(c.keys))
	writeUint64(w, c.serial)
	writeUint64(w, uint64(c.at.UnixNano()))
	w.Int(len(c.keys))
	for _, key := range c.keys {
		writeUint64(w, key.Hash)
		w.Bool(key.Ended)
		writeUint64(w, uint64(key.Time))
		w.Bool(key.Cut)
		w.Uint64(uint64(key.Observed))
		for _, word := range key.Records {
			w.Uint64(word)
		}
	}
	return addChecksum(w)
}

func decodeClosing(value []byte) (closing, error) {
	r, version, err := verify(value)
	if err != nil {
		return closing{}, err
	}
	c := closing{serial: readUint64(r), at: time.Unix(0, int64(readUint64(r)))}
	for range r.Len() {
		key := buffer.ClosedKey{Hash: readUint64(r), Ended: r.Bool(), Closed: sequence.Closed{Time: int64(readUint64(r))}, Cut: r.Bool()}
		if version > 1 {
			key.Observed, key.Records = int64(r.Uint64()), sequence.Filter{r.Uint64(), r.Uint64(), r.Uint64(), r.Uint64()}
		}
		c.keys = append(c.keys, key)
	}
	return c, r.Close()
}
