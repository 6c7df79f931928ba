package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMemcachedRecording(t *testing.T) {
	r, err := judgeRecording(t.Context(), "../../testdata/memcached")
	require.NoError(t, err)
	healthy, faulty := r.split()
	require.Len(t, healthy, 200)
	require.Len(t, faulty, 6)
	assert.Equal(t, len(faulty), countDetected(faulty))
	assert.LessOrEqual(t, countDetected(healthy), 2)

	var page strings.Builder
	r.write(&page)
	assert.Regexp(t, `\| client dies in mid-value \|.*going from conn_nread to conn_closing`, page.String())
	assert.Regexp(t, `\| value longer than declared \|.*CLIENT_ERROR bad data chunk`, page.String(), "it says more than the bare ERROR after it")
}

func TestMissingProgramSaysWhatToInstall(t *testing.T) {
	err := record(t.Context(), program{name: "no-such-server"}, t.TempDir(), size{})
	assert.ErrorContains(t, err, "apt-get install no-such-server")
}

func TestRecordMemcached(t *testing.T) {
	if _, err := memcached.path(); err != nil {
		t.Skip(err)
	}
	dir := t.TempDir()
	require.NoError(t, record(t.Context(), memcached, dir, size{training: 50, healthy: 10}))
	r, err := judgeRecording(t.Context(), dir)
	require.NoError(t, err)
	assert.Equal(t, 50, r.trained.Sequences)
	assert.Len(t, r.cases, 16)
}
