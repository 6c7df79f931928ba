package model

import (
	"bytes"
	"crypto/sha256"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

var everyFault = []synthetic.Fault{synthetic.Skipped, synthetic.Repeated, synthetic.Swapped, synthetic.NewError}

func payloadOf(file []byte) []byte { return file[headerSize : len(file)-sha256.Size] }

func TestSaveAndLoad(t *testing.T) {
	m, path := shopModel(t, 300), filepath.Join(t.TempDir(), "shop.model")
	require.NoError(t, m.Save(path))
	loaded, err := Load(path)
	require.NoError(t, err)
	assert.Equal(t, m.Settings(), loaded.Settings())
	assert.Equal(t, m.Checksum(), loaded.Checksum())
	assert.Equal(t, m.Partition("").Stats(), loaded.Partition("").Stats())
	assert.Equal(t, m.Encode(), loaded.Encode())
	assert.Equal(t, m.Encode(), shopModel(t, 300).Encode(), "the same input gives the same bytes")
	for _, r := range shop(synthetic.Options{Seed: 2, Requests: 200, Faults: everyFault}) {
		require.Equal(t, judge(m.Partition(""), r), judge(loaded.Partition(""), r))
	}
}

func TestSaveReplacesTheFileWhole(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target.model"), filepath.Join(dir, "link.model")
	require.NoError(t, os.WriteFile(target, []byte("old"), 0o600))
	require.NoError(t, os.Symlink(target, link))
	reader, err := os.Open(target)
	require.NoError(t, err)
	defer reader.Close()

	m := shopModel(t, 10)
	require.NoError(t, m.Save(link))
	held, err := reader.Stat()
	require.NoError(t, err)
	assert.EqualValues(t, 3, held.Size(), "an open reader keeps the old file")
	saved, err := os.Stat(target)
	require.NoError(t, err)
	assert.EqualValues(t, len(m.Encode()), saved.Size())
	assert.Equal(t, fs.FileMode(0o600), saved.Mode().Perm())

	assert.ErrorContains(t, m.Save(dir), "not a regular file")
	assert.ErrorContains(t, m.Save(filepath.Join(dir, "absent", "x.model")), filepath.Join("absent", "x.model"))
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, entries, 2, "no temporary file is left")
}

func TestLoadNamesTheFileAndTheCause(t *testing.T) {
	good := shopModel(t, 10).Encode()
	flipped := bytes.Clone(good)
	flipped[len(good)/2] ^= 1
	for cause, data := range map[string][]byte{
		"is empty":                   {},
		"not a grammaranomaly model": []byte("2026-03-02 INFO this is a log file"),
		"has only 5 bytes":           good[:5],
		"10 bytes are missing":       good[:len(good)-10],
		"checksum does not match":    flipped,
		"newer than this release":    frame(formatVersion+1, payloadOf(good)),
		"corrupt: 1 bytes are left":  frame(formatVersion, append(bytes.Clone(payloadOf(good)), 0)),
	} {
		path := filepath.Join(t.TempDir(), "bad.model")
		require.NoError(t, os.WriteFile(path, data, 0o600))
		_, err := Load(path)
		assert.ErrorContains(t, err, path)
		assert.ErrorContains(t, err, cause)
	}
	_, err := Load("absent.model")
	assert.ErrorIs(t, err, fs.ErrNotExist)
	assert.ErrorContains(t, err, "absent.model")
}

func TestEveryCutAndFlipIsRefused(t *testing.T) {
	good := shopModel(t, 10).Encode()
	for at := range good {
		_, err := Decode(good[:at])
		require.Error(t, err, "cut at %d", at)
		flipped := bytes.Clone(good)
		flipped[at] ^= 1
		_, err = Decode(flipped)
		require.Error(t, err, "flip at %d", at)
	}
}

// FuzzDecode frames each payload, since no mutation would get past the checksum.
func FuzzDecode(f *testing.F) {
	f.Add(payloadOf(shopModel(f, 12).Encode()))
	requests := shop(synthetic.Options{Seed: 2, Requests: 5, Faults: everyFault})
	f.Fuzz(func(t *testing.T, payload []byte) {
		m, err := Decode(frame(formatVersion, payload))
		if err != nil {
			return
		}
		for _, part := range m.Partitions() {
			for _, r := range requests {
				require.GreaterOrEqual(t, judge(part, r).Score, 0.0)
				require.NotEmpty(t, reason(part, r))
			}
		}
		_, err = Decode(m.Encode())
		require.NoError(t, err)
	})
}

func TestReloadKeepsTheModelInUseOnlyIfTheFileHoldsIt(t *testing.T) {
	path, inUse, other := filepath.Join(t.TempDir(), "shop.model"), shopModel(t, 20), shopModel(t, 30)
	require.NoError(t, inUse.Save(path))
	m, err := Reload(path, inUse)
	require.NoError(t, err)
	assert.Same(t, inUse, m)

	m, err = Reload(path, other)
	require.NoError(t, err)
	assert.Equal(t, inUse.Checksum(), m.Checksum())

	damaged := inUse.Encode()
	damaged[len(damaged)/2]++
	require.NoError(t, os.WriteFile(path, damaged, 0o600))
	_, err = Reload(path, inUse)
	assert.Error(t, err)
}
