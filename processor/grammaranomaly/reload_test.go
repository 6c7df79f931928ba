package grammaranomaly

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/attribute"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

const poll = 2 * time.Second

func TestASequenceKeepsItsModelAcrossAReload(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		config := newConfig(t, withMode, withEndWhen)
		r, old, fresh := start(t, config), deployedCheckout("old"), deployedCheckout("fresh")
		r.send(old[:1]...)
		require.NoError(t, deployedModel().Save(config.Model.Path))
		pass(poll)
		r.send(append(old[1:], fresh...)...)
		requireWhole(t, shopModel(), old, withKey("old", r.verdicts()))
		requireWhole(t, deployedModel(), fresh, withKey("fresh", r.verdicts()))
		assert.Contains(t, withKey("old", r.verdicts())[0].get("anomaly.reason").Str(), "feature flags")
	})
}

// Kubernetes links the file through "..data", and swaps that link.
func TestReloadFollowsASymlinkSwap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		folder := t.TempDir()
		mount := func(version string, m *model.Model) {
			require.NoError(t, os.Mkdir(filepath.Join(folder, version), 0o700))
			require.NoError(t, m.Save(filepath.Join(folder, version, "m")))
			require.NoError(t, os.Symlink(version, filepath.Join(folder, "..next")))
			require.NoError(t, os.Rename(filepath.Join(folder, "..next"), filepath.Join(folder, "..data")))
		}
		mount("..1", shopModel())
		require.NoError(t, os.Symlink("..data/m", filepath.Join(folder, "m")))
		r := start(t, newConfig(t, withEndWhen, func(c *Config) { c.Model.Path = filepath.Join(folder, "m") }))
		mount("..2", deployedModel())
		pass(poll)
		r.send(checkout("a")...)
		requireWhole(t, deployedModel(), checkout("a"), r.records())
	})
}

func TestABadNewModelIsReportedOnce(t *testing.T) {
	for name, spoil := range map[string]func(path string) error{
		"damaged":      func(path string) error { return os.WriteFile(path, []byte("half a file"), 0o600) },
		"deleted":      os.Remove,
		"other events": trainOn(model.Settings{Event: template.Spec{Attribute: "call"}}, checkout("a")).Save,
		"other parts":  trainOn(model.Settings{PartitionBy: "service.name"}, checkout("a")).Save,
	} {
		bubble(t, name, func(t *testing.T) {
			config := newConfig(t, withEndWhen)
			r := start(t, config)
			require.NoError(t, spoil(config.Model.Path))
			pass(time.Minute)
			assert.Len(t, r.logged("Cannot reload"), 1)
			assert.Equal(t, 1, r.metric("model_loads", attribute.String("outcome", "failure")))
			r.send(checkout("a")...)
			requireWhole(t, shopModel(), checkout("a"), r.records())

			require.NoError(t, deployedModel().Save(config.Model.Path))
			pass(poll)
			r.send(checkout("b")...)
			requireWhole(t, deployedModel(), checkout("b"), withKey("b", r.records()))
		})
	}
}

func TestANewPartRaisesNoAlarmForRequestsUnderWay(t *testing.T) {
	settings, shop, till := model.Settings{PartitionBy: "service.name"}, traffic(1, 300), inService("till", traffic(2, 300))
	before, after := trainOn(settings, shop), trainOn(settings, shop, till)
	synctest.Test(t, func(t *testing.T) {
		config := newConfig(t, withEndWhen)
		require.NoError(t, before.Save(config.Model.Path))
		r, lines := start(t, config), inService("till", checkout("a"))
		r.send(lines[:5]...)
		require.NoError(t, after.Save(config.Model.Path))
		pass(poll)
		r.send(lines[5:]...)
		requireEachOnce(t, lines, r.records())
		requireQuietPartial(t, r.verdicts())

		pass(idle)
		r.send(inService("till", checkout("b"))...)
		requireWhole(t, after, lines, withKey("b", r.records()))
	})
}

func TestDrift(t *testing.T) {
	requests := func(r *rig, count int, request func(key string) []line) {
		for range count {
			r.send(request(fmt.Sprint(lastID.Add(1)))...)
		}
	}
	bubble(t, "a deploy is reported until the model is replaced", func(t *testing.T) {
		config := newConfig(t, withSummaries, withEndWhen)
		r := start(t, config)
		r.send(traffic(5, 500)...)
		requests(r, 50, deployedCheckout)
		assert.Zero(t, r.metric("model_stale"))

		requests(r, 200, deployedCheckout)
		assert.Equal(t, 1, r.metric("model_stale"))
		warnings := r.logged("model is stale")
		require.Len(t, warnings, 1)
		assert.Contains(t, fmt.Sprint(warnings[0].ContextMap()["new_templates"]), "feature flags evaluated")
		pass(10 * time.Minute)
		requests(r, 5, deployedCheckout)
		assert.Len(t, r.logged("model is stale"), 2)
		assert.Equal(t, shopModel().Checksum(), must(model.Load(config.Model.Path)).Checksum(), "it never retrains")

		require.NoError(t, deployedModel().Save(config.Model.Path))
		pass(poll)
		requests(r, 150, deployedCheckout)
		assert.Zero(t, r.metric("model_stale"))
	})
	bubble(t, "detections without new events count, and calm clears it", func(t *testing.T) {
		r := start(t, newConfig(t, withSummaries, withEndWhen))
		requests(r, 150, func(key string) []line { return without(checkout(key), "receipt") })
		assert.Equal(t, 1, r.metric("model_stale"))
		var calm []line
		for i := range 5100 {
			calm = append(calm, checkout(fmt.Sprint("calm", i))...)
		}
		r.send(calm...)
		assert.Zero(t, r.metric("model_stale"))
	})
}

func TestPartsThatComeAndGoRaiseNoAlarm(t *testing.T) {
	settings, shop, till := model.Settings{PartitionBy: "service.name"}, traffic(1, 300), inService("till", traffic(2, 300))
	shopOnly, both, retaught := trainOn(settings, shop), trainOn(settings, shop, till), trainOn(settings, till)
	for name, models := range map[string][]*model.Model{"removed": {both, shopOnly}, "added and taught again": {shopOnly, both, retaught}} {
		bubble(t, name, func(t *testing.T) {
			config := newConfig(t, withEndWhen)
			require.NoError(t, models[0].Save(config.Model.Path))
			r, lines := start(t, config), inService("till", checkout("a"))
			r.send(lines[:5]...)
			for _, m := range models[1:] {
				require.NoError(t, m.Save(config.Model.Path))
				pass(poll)
			}
			r.send(lines[5:]...)
			pass(idle)
			requireEachOnce(t, lines, r.records())
			requireQuietPartial(t, r.verdicts())
		})
	}
}
