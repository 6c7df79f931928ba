package grammaranomaly

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/attribute"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func TestTheFileOfARefreshedModel(t *testing.T) {
	bubble(t, "is replaced, with the previous one beside it", func(t *testing.T) {
		s := learnedShop(t)
		path := s.config.Model.Path
		require.NoError(t, os.Chmod(path, 0o640))
		before := must(os.ReadFile(path))
		s.interval(200, flagsLogged)
		pass(poll)
		assert.Equal(t, before, must(os.ReadFile(path+".previous")))
		assert.Len(t, must(os.ReadDir(filepath.Dir(path))), 2)
		assert.EqualValues(t, 0o640, must(os.Stat(path)).Mode().Perm())
		assert.Equal(t, `[feature flags evaluated]`, fmt.Sprint(s.logged("Model refreshed")[0].ContextMap()["added_events"]))
		assert.Equal(t, 1, s.metric("model_refreshes", attribute.String("result", "success")))
		assert.Len(t, s.logged("Model loaded"), 2, "it does not read its own file")
		require.False(t, s.probe(flagsLogged).detected())

		require.NoError(t, os.Rename(path+".previous", path))
		pass(poll)
		assert.True(t, s.probe(flagsLogged).detected(), "after going back")
	})
	bubble(t, "stays if it is read-only, and the refresh holds until it changes", func(t *testing.T) {
		s := learnedShop(t)
		path := s.config.Model.Path
		require.NoError(t, os.Chmod(path, 0o444))
		before := must(os.ReadFile(path))
		s.interval(200, flagsLogged)
		assert.Equal(t, before, must(os.ReadFile(path)))
		assert.Len(t, s.logged("not saved"), 1)

		require.NoError(t, must(model.Decode(before)).Save(path))
		pass(poll)
		assert.False(t, s.probe(flagsLogged).detected(), "the same bytes again")
		require.NoError(t, shopModel().Save(path))
		pass(poll)
		assert.True(t, s.probe(flagsLogged).detected())
	})
	bubble(t, "is not made again once it is deleted, nor written over other data", func(t *testing.T) {
		s := learnedShop(t)
		path := s.config.Model.Path
		require.NoError(t, os.Remove(path))
		s.interval(200)
		assert.NoFileExists(t, path)
		require.NoError(t, os.WriteFile(path, []byte("half a copy"), 0o600))
		s.interval(200)
		assert.Equal(t, "half a copy", string(must(os.ReadFile(path))))
		assert.Len(t, s.logged("not saved"), 2)
	})
	bubble(t, "gets what each of two replicas has seen", func(t *testing.T) {
		a := learnedShop(t)
		b := &liveShop{rig: start(t, a.config), config: a.config, rng: a.rng}
		b.serve(200, time.Second, after("cart loaded", "INFO", "basket weighed"))
		a.interval(200, flagsLogged)
		pass(refreshInterval / 2)
		assert.True(t, a.knows("INFO", "feature flags evaluated"))
		assert.True(t, a.knows("INFO", "basket weighed"))
	})
}

func TestRefreshConfig(t *testing.T) {
	assert.ErrorContains(t, newConfig(t, withRefresh, func(c *Config) { c.Model.Learn.Get().Refresh = 24 }).Validate(), "model.learn.refresh")
}

func TestTheStaleWarningFitsTheConfig(t *testing.T) {
	bubble(t, "an outage with an incident is not staleness", func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen, withIncidents))
		r.checkouts("", 200, ledgerDown)
		assert.Zero(t, r.metric("model_stale"))
		r.checkouts("", 200, flagsAdded)
		require.Len(t, r.logged("model is stale"), 1)
		assert.Contains(t, r.logged("model is stale")[0].Message, "set model.learn.refresh")
	})
	bubble(t, "a refresh ends it", func(t *testing.T) {
		s := learnedShop(t)
		s.interval(200, flagsLogged)
		assert.Contains(t, s.logged("model is stale")[0].Message, "The next refresh")
		s.serve(200, time.Second, flagsLogged)
		assert.Zero(t, s.metric("model_stale"))
	})
}
