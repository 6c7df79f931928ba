package grammaranomaly

import (
	"context"
	"os"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/otel/attribute"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

func startError(t *testing.T, config *Config) error {
	return create(t, NewFactory(), config).Start(t.Context(), componenttest.NewNopHost())
}

func TestABadModelRefusesStart(t *testing.T) {
	config := newConfig(t)
	whole := shopModel().Encode()
	require.NoError(t, os.WriteFile(config.Model.Path, whole[:len(whole)/2], 0o600))
	assert.ErrorContains(t, startError(t, config), config.Model.Path)

	withLearning(10)(config)
	require.NoError(t, os.WriteFile(config.Model.Path, []byte("not a model"), 0o600))
	assert.ErrorContains(t, startError(t, config), config.Model.Path, "learning does not overwrite a file")

	config = newConfig(t)
	require.NoError(t, os.Remove(config.Model.Path))
	assert.ErrorIs(t, startError(t, config), os.ErrNotExist)
}

func TestEventAttribute(t *testing.T) {
	calls := []line{{key: "a", text: "open"}, {key: "a", text: "read"}, {key: "a", text: "close"}}
	byCall := trainOn(model.Settings{Event: template.Spec{Attribute: "call"}}, calls)

	config := newConfig(t, func(c *Config) { c.Event.Attribute = "syscall" })
	assert.ErrorContains(t, startError(t, config), `event.attribute is "syscall", but the model was trained on message templates`)
	require.NoError(t, byCall.Save(config.Model.Path))
	assert.ErrorContains(t, startError(t, config), `trained on the attribute "call"`)

	for _, configured := range []string{"call", ""} {
		bubble(t, "configured as "+configured, func(t *testing.T) {
			config.Event.Attribute = configured
			r, logs := start(t, config), logsOf(checkout("a")[:4])
			for i, call := range calls {
				recordAt(logs, i).Attributes().PutStr("call", call.text)
			}
			require.NoError(t, r.offer("", logs))
			pass(idle)
			assert.Len(t, r.records(), 4)
			assert.Len(t, r.verdicts(), 3)
			requireWhole(t, byCall, calls, r.verdicts())
			assert.Equal(t, 1, r.metric("records_unscored", attribute.String("reason", "no_event")))
		})
	}
}

func TestBuiltInModel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		build := func(data []byte, path string) (*rig, error) {
			factory := NewFactoryWithModel(data)
			config := factory.CreateDefaultConfig().(*Config)
			config.Model.Path, config.Sequence = path, newConfig(t, withEndWhen).Sequence
			r := create(t, factory, config)
			return r, r.Start(t.Context(), componenttest.NewNopHost())
		}
		for path, want := range map[string]*model.Model{"": deployedModel(), newConfig(t).Model.Path: shopModel()} {
			r, err := build(deployedModel().Encode(), path)
			require.NoError(t, err)
			r.send(checkout("a")...)
			requireWhole(t, want, checkout("a"), r.records())
		}
		_, err := build(nil, "")
		assert.ErrorContains(t, err, "built-in model")
	})
}

func TestShutdown(t *testing.T) {
	t.Run("forwards what is open", func(t *testing.T) {
		eachMode(t, func(t *testing.T, withMode func(*Config)) {
			r, lines := start(t, newConfig(t, withMode)), checkout("a")[:5]
			r.send(lines...)
			require.NoError(t, r.Shutdown(t.Context()))
			requireEachOnce(t, lines, r.records())
			requireQuietPartial(t, r.verdicts())
			assert.Equal(t, 1, r.closedBy("shutdown"))

			require.NoError(t, r.Shutdown(t.Context()))
			requireRetryable(t, r.offer("", logsOf(lines)))
		})
	})
	bubble(t, "outlasts a short failure", func(t *testing.T) {
		r, lines := start(t, newConfig(t)), checkout("a")
		r.answer(refuse)
		r.send(lines...)
		time.AfterFunc(10*time.Second, func() { r.answer(nil) })
		require.NoError(t, r.Shutdown(t.Context()))
		requireEachOnce(t, lines, r.records())
	})
	bubble(t, "waits as long as records go out", func(t *testing.T) {
		r, lines := start(t, newConfig(t, func(c *Config) { c.Limits.BatchRecords = 1 })), checkout("a")
		r.answer(func(context.Context, plog.Logs) error { time.Sleep(10 * time.Second); return nil })
		r.send(lines...)
		require.NoError(t, r.Shutdown(t.Context()))
		requireEachOnce(t, lines, r.records())
	})
	for name, test := range map[string]struct {
		backend        func(context.Context, plog.Logs) error
		deadline, want time.Duration
	}{
		"honours its context":        {hang, time.Second, time.Second},
		"gives up on a dead backend": {refuse, time.Hour, 20 * time.Second},
	} {
		bubble(t, name, func(t *testing.T) {
			r := start(t, newConfig(t))
			r.answer(test.backend)
			r.send(checkout("a")...)
			ctx, cancel := context.WithTimeout(t.Context(), test.deadline)
			defer cancel()
			began := time.Now()
			assert.ErrorContains(t, r.Shutdown(ctx), "10 log records are lost")
			assert.Equal(t, test.want, time.Since(began))
			assert.Equal(t, 10, r.metric("records_dropped"))
		})
	}
}

func TestShutdownWithSendersInFlight(t *testing.T) {
	bubble(t, "one that waits for room is refused", func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen, func(c *Config) { c.Limits.BufferedBytes = 2000 }))
		r.answer(hang)
		r.send(checkout("a")...)
		answer := make(chan error)
		go func() { answer <- r.offer("", logsOf(checkout("b")[:5])) }()
		synctest.Wait()

		expired, cancel := context.WithCancel(t.Context())
		cancel()
		assert.ErrorContains(t, r.Shutdown(expired), "10 log records are lost")
		requireRetryable(t, <-answer)
	})
	bubble(t, "one whose call cannot be taken over gets that call's answer", func(t *testing.T) {
		r, gate := start(t, newConfig(t, withSummaries)), make(chan struct{})
		r.answer(func(context.Context, plog.Logs) error { <-gate; return errDown })
		answer := make(chan error)
		go func() { answer <- r.offer("", logsOf(checkout("a"))) }()
		synctest.Wait()

		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		require.NoError(t, r.Shutdown(ctx))
		pass(time.Second)
		close(gate)
		requireRetryable(t, <-answer)
	})
	bubble(t, "one that is stuck does not hold up the stop", func(t *testing.T) {
		disk := newDisk()
		r, lines := startOn(t, newConfig(t, withStorage), disk), checkout("a")[:5]
		r.send(lines...)
		disk.set(true, false)
		r.answer(func(context.Context, plog.Logs) error { time.Sleep(time.Hour); return nil })
		answer := make(chan error)
		go func() { answer <- r.offer("", logsOf([]line{keyless()})) }()
		synctest.Wait()

		began := time.Now()
		require.NoError(t, r.Shutdown(context.Background()))
		assert.Equal(t, 3*time.Second, time.Since(began))
		assert.NoError(t, <-answer)
	})
}

func TestEventAttributeNamesTheFieldForAModelOfBareEvents(t *testing.T) {
	calls := []line{{key: "a", text: "open"}, {key: "a", text: "read"}, {key: "a", text: "close"}}
	send := func(r *rig, calls []line) {
		logs := logsOf(checkout("a")[:len(calls)])
		for i, call := range calls {
			recordAt(logs, i).Attributes().PutStr("syscall", call.text)
		}
		require.NoError(r.t, r.offer("", logs))
	}
	for _, format := range []string{"sequences", "pairs"} {
		bubble(t, format, func(t *testing.T) {
			settings := model.Settings{Input: model.Input{Format: format}, Event: template.Spec{Attribute: "event"}}
			config, disk := newConfig(t, withStorage, func(c *Config) { c.Event.Attribute = "syscall" }), newDisk()
			require.NoError(t, trainOn(settings, calls[:1]).Save(config.Model.Path))
			r, reloaded := startOn(t, config, disk), trainOn(settings, calls)
			require.NoError(t, reloaded.Save(config.Model.Path))
			pass(poll)
			assert.Empty(t, r.logged("Cannot reload"))

			send(r, calls[:2])
			r = startOn(t, config, disk.crash(r))
			pass(time.Second)
			send(r, calls[2:])
			pass(idle)
			assert.Len(t, r.verdicts(), 3)
			requireWhole(t, reloaded, calls, r.verdicts())

			settings.Event.Attribute = "call"
			require.NoError(t, trainOn(settings, calls).Save(config.Model.Path))
			assert.ErrorContains(t, startError(t, config), `trained on the attribute "call"`)
		})
	}
}
