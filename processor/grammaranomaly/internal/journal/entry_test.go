package journal

import (
	"encoding/binary"
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// FuzzDecode gives its input a good checksum, to get past that. What decodes must
// survive being stored again.
func FuzzDecode(f *testing.F) {
	fixture, err := os.ReadFile("../../testdata/storage-format-1.json")
	require.NoError(f, err)
	var values map[string][]byte
	require.NoError(f, json.Unmarshal(fixture, &values))
	for _, value := range values {
		f.Add(true, value[prefixBytes:])
		if entry, err := decodeEntry(value, &origin.Cache{}, "service.name"); err == nil {
			f.Add(false, entry.encode()[prefixBytes:])
		}
	}

	f.Fuzz(func(t *testing.T, format1 bool, fields []byte) {
		w := newValue(len(fields))
		w.Data = append(w.Data, fields...)
		value := addChecksum(w)
		if format1 {
			value[0] = 1
			binary.LittleEndian.PutUint64(value[1:], checksum(value))
		}
		if closed, err := decodeClosing(value); err == nil {
			again, err := decodeClosing(closed.encode())
			require.NoError(t, err)
			require.Equal(t, closed, again)
		}

		entry, err := decodeEntry(value, &origin.Cache{}, "service.name")
		if err != nil {
			return
		}
		require.NotEmpty(t, entry.Chunk.Items)
		again, err := decodeEntry(entry.encode(), &origin.Cache{}, "")
		require.NoError(t, err)
		require.Equal(t, entry.Chunk.Identity, again.Chunk.Identity)
		require.Len(t, again.Chunk.Items, len(entry.Chunk.Items))
		for i, item := range entry.Chunk.Items {
			if entry.Chunk.Kind != buffer.Unscored {
				require.Equal(t, item.Step, again.Chunk.Items[i].Step)
				require.Equal(t, item.Source, again.Chunk.Items[i].Source)
				require.Equal(t, item.Message, again.Chunk.Items[i].Message)
			}
		}
	})
}
