package modelsource

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/processor/processortest"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metadata"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
)

func modelOf(t *testing.T, text string) *model.Model {
	trainer, err := model.NewTrainer(model.Settings{})
	require.NoError(t, err)
	draft, err := trainer.Event("", logtext.Message{Text: text})
	require.NoError(t, err)
	trainer.Add("", "key", sequence.Untimed([]template.Draft{draft}, sequence.Cut{}))
	m, _, err := trainer.Train(t.Context(), nil)
	require.NoError(t, err)
	return m
}

func opened(t *testing.T, path string) *Source {
	m, err := metrics.New(processortest.NewNopSettings(metadata.Type))
	require.NoError(t, err)
	s, err := Open(Settings{Path: path, Refresh: 24 * time.Hour, Metrics: m, Logger: zap.NewNop(), Throttled: zap.NewNop()})
	require.NoError(t, err)
	return s
}

func saved(t *testing.T) (path string) {
	path = filepath.Join(t.TempDir(), "shop.model")
	require.NoError(t, modelOf(t, "first").Save(path))
	return path
}

func requireHolds(t *testing.T, path string, want *model.Model) {
	m, err := model.Load(path)
	require.NoError(t, err)
	require.Equal(t, want.Checksum(), m.Checksum())
}

func TestAFileThatWasReplacedDuringARefreshWins(t *testing.T) {
	path, taught := saved(t), modelOf(t, "taught")
	s := opened(t, path)
	require.NoError(t, taught.Save(path))
	require.ErrorIs(t, s.replace(modelOf(t, "refreshed")), errReplaced)
	requireHolds(t, path, taught)
	s.reload()
	assert.Equal(t, taught.Checksum(), s.State().Model.Checksum())
}

func TestARefreshKeepsASymbolicLink(t *testing.T) {
	target, link, refreshed := saved(t), filepath.Join(t.TempDir(), "link"), modelOf(t, "refreshed")
	require.NoError(t, os.Symlink(target, link))
	s := opened(t, link)
	require.NoError(t, s.replace(refreshed))
	requireHolds(t, target, refreshed)
	requireHolds(t, link+previousSuffix, modelOf(t, "first"))
	assert.False(t, s.hasChanged())
}

func TestTheFirstRefreshCountsFromTheFile(t *testing.T) {
	for age, wait := range map[time.Duration]time.Duration{-5: 24, 0: 24, 10: 14, 100: 6} {
		path, changed := saved(t), time.Now().Add(-age*time.Hour)
		require.NoError(t, os.Chtimes(path, changed, changed))
		assert.WithinDuration(t, time.Now().Add(wait*time.Hour), opened(t, path).refreshAt, time.Minute)
	}
}
