package journal

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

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
		f.Add(value[prefixBytes:])
	}

	f.Fuzz(func(t *testing.T, fields []byte) {
		w := newValue(len(fields))
		w.Data = append(w.Data, fields...)
		value := addChecksum(w)
		if closed, err := decodeClosing(value); err == nil {
			again, err := decodeClosing(closed.encode())
			require.NoError(t, err)
			require.Equal(t, closed, again)
		}

		entry, _, err := decodeEntry(value, &origin.Cache{})
		if err != nil {
			return
		}
		require.NotEmpty(t, entry.Chunk.Items)
		content, fingerprint := entry.encodeContent()
		again, fingerprintAgain, err := decodeEntry(entry.encodePlace(content), &origin.Cache{})
		require.NoError(t, err)
		require.Equal(t, fingerprint, fingerprintAgain)
		require.Equal(t, entry.Chunk.Identity, again.Chunk.Identity)
		require.Len(t, again.Chunk.Items, len(entry.Chunk.Items))
	})
}
