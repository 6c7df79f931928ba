package grammaranomaly

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// orderedStreams refuses for good what is an hour behind its service's newest line, as Loki does.
func orderedStreams() func(context.Context, plog.Logs) error {
	var mu sync.Mutex
	newest := map[string]time.Time{}
	return func(_ context.Context, logs plog.Logs) error {
		mu.Lock()
		defer mu.Unlock()
		for _, record := range flatten("", logs) {
			service, _ := record.resource.Resource().Attributes().Get("service.name")
			at, last := record.Timestamp().AsTime(), newest[service.Str()]
			if at.Before(last.Add(-time.Hour)) {
				return consumererror.NewPermanent(errors.New("entry too far behind"))
			} else if at.After(last) {
				newest[service.Str()] = at
			}
		}
		return nil
	}
}

func aged(age time.Duration, lines []line) []line {
	for i := range lines {
		lines[i].at = lines[i].at.Add(-age)
	}
	return lines
}

func threeHoursOld(lines []line) []line { return aged(3*time.Hour, lines) }

func TestAnIncidentGetsNoBacklogRefused(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		r := start(t, newConfig(t, withMode, withEndWhen, withIncidents))
		r.answer(orderedStreams())
		r.checkouts("", 30, ledgerDown, threeHoursOld)
		r.checkouts("", 330, threeHoursOld)
		pass(resolveAfter)

		assert.Len(t, r.records(), 30*11+330*10)
		assert.Zero(t, r.metric("forward_failures"))
		require.Len(t, r.incidents("open"), 1)
		require.Len(t, r.incidents("resolved"), 1)
		assert.WithinDuration(t, time.Now(), r.incidents("resolved")[0].Timestamp().AsTime(), 2*resolveAfter, "an alert on the last minutes sees it")
	})
}

func TestASummaryGetsNoBacklogRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t, withSummaries, withEndWhen))
		r.answer(orderedStreams())
		r.checkouts("", 20, func(lines []line) []line {
			threeHoursOld(inService("behind", lines[:5]))
			return lines
		})
		assert.Len(t, r.records(), 200)
		assert.Len(t, r.summaries(), 20)
	})
}

// hoursOfLogs has a request a minute for six hours up to now, from two scopes, and lines
// without a key. Some requests never end, and some take hours.
func hoursOfLogs(rng *rand.Rand) (lines []line) {
	began := time.Now().Add(-6 * time.Hour)
	for minute := range 360 {
		request, pause := checkout(fmt.Sprint("request-", minute)), time.Millisecond
		switch rng.IntN(20) {
		case 0:
			request = without(request, "request done")
		case 1:
			pause = min(20*time.Minute, time.Duration(360-minute)*time.Minute/10)
		case 2, 3, 4:
			request = []line{keyless(), keyless()}
		}
		for i, l := range request {
			l.at, l.scope = began.Add(time.Duration(minute)*time.Minute+time.Duration(i)*pause), fmt.Sprint("scope-", rng.IntN(2))
			l.service = []string{"shop", "bank"}[rng.IntN(2)]
			lines = append(lines, l)
		}
	}
	slices.SortStableFunc(lines, func(a, b line) int { return a.at.Compare(b.at) })
	return lines
}

// load sends lines as fast as a file is read, in batches of any size.
func (r *rig) load(rng *rand.Rand, lines []line) {
	for len(lines) > 0 {
		n := min(len(lines), []int{1, 2, 100, 1500}[rng.IntN(4)])
		r.send(lines[:n]...)
		lines = lines[n:]
	}
}

func TestHeldRecordsOfABacklogAreNotOvertaken(t *testing.T) {
	for name, edit := range map[string]func(*Config){
		"idle_timeout": func(*Config) {}, "end_when": withGrace, "no grace": withEndWhen,
		"little room": func(c *Config) { withGrace(c); c.Limits.BufferedBytes = 1 << 17 },
	} {
		for seed := range uint64(4) {
			bubble(t, fmt.Sprint(name, " ", seed), func(t *testing.T) {
				rng := rand.New(rand.NewPCG(seed, 0))
				lines := hoursOfLogs(rng)
				r := start(t, newConfig(t, edit, withIncidents))
				r.answer(orderedStreams())
				r.load(rng, lines)
				pass(idle)

				requireEachOnce(t, lines, r.records())
				assert.Zero(t, r.metric("records_refused"))
				assert.Zero(t, r.metric("buffered_bytes"))
			})
		}
	}
}

func TestWhatWaitsInABacklogGetsNoSenderRefused(t *testing.T) {
	agedBy := func(age time.Duration, service string, lines ...line) []line {
		return inService(service, aged(age, lines))
	}
	for name, edit := range map[string]func(*Config){"one tenant": func(*Config) {}, "tenants": withTenants} {
		bubble(t, name, func(t *testing.T) {
			r := start(t, newConfig(t, edit, func(c *Config) { c.Limits.BufferedBytes = 1 << 20 }))
			sent := slices.Concat(agedBy(5*time.Hour, "shop", checkout("old")...), agedBy(time.Hour, "bank", checkout("newer")...))
			r.send(sent...)
			// The bank's line of each batch can leave at once, and the shop's lines keep the batch in memory.
			for range 100 {
				var lines []line
				for range 100 {
					lines = append(lines, agedBy(3*time.Hour, "shop", keyless())...)
				}
				lines = append(lines, agedBy(time.Hour, "bank", keyless())...)
				r.send(lines...)
				sent = append(sent, lines...)
			}
			assert.Positive(t, r.closedBy("limit"))
			pass(idle)
			requireEachOnce(t, sent, r.records())
		})
	}
}

func TestABacklogScoresAsLiveLogsDo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t))
		slow := without(checkout("slow"), "card charged")
		threeHoursOld(slow[:4])
		r.send(slices.Concat(slow, without(checkout("quick"), "card charged"))...)
		pass(idle)

		require.Len(t, r.verdicts(), 18)
		for _, record := range r.verdicts() {
			assert.Equal(t, r.verdicts()[17].get("anomaly.info").Int(), record.get("anomaly.info").Int())
			assert.False(t, record.has("anomaly.partial"))
		}
	})
}

func TestABacklogKeepsItsOrderAcrossARestart(t *testing.T) {
	for seed := range uint64(4) {
		bubble(t, fmt.Sprint(seed), func(t *testing.T) {
			rng, stored, loki := rand.New(rand.NewPCG(seed, 0)), newDisk(), orderedStreams()
			lines, config := hoursOfLogs(rng), newConfig(t, withGrace, withStorage)
			before := startOn(t, config, stored)
			before.answer(loki)
			before.load(rng, lines[:len(lines)/2])
			pass(graced)
			require.NoError(t, before.Shutdown(t.Context()))

			after := startOn(t, config, stored)
			after.answer(loki)
			after.load(rng, lines[len(lines)/2:])
			pass(idle)
			requireEachOnce(t, lines, append(before.records(), after.records()...))
			keys, _ := stored.chunks()
			assert.Empty(t, keys)
		})
	}
}

func TestLiveLinesDoNotOvertakeWhatWasStoredHoursAgo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stored, config := newDisk(), newConfig(t, withStorage)
		before := startOn(t, config, stored)
		before.send(checkout("stored")...)
		require.NoError(t, before.Shutdown(t.Context()))
		pass(2 * time.Hour)

		after := startOn(t, config, stored)
		after.answer(orderedStreams())
		after.send(keyless())
		pass(idle)
		assert.Len(t, after.records(), 11)
	})
}

func TestOnlyABacklogDelaysLinesWithoutAKey(t *testing.T) {
	for name, edit := range map[string]func([]line) []line{"live": slices.Clone[[]line], "wrong clock": threeHoursOld} {
		bubble(t, name, func(t *testing.T) {
			r := start(t, newConfig(t, func(c *Config) { c.Sequence.IdleTimeout, c.Sequence.MaxAge = 19*time.Minute, 20*time.Minute }))
			for minute := range 100 {
				r.send(edit(checkout(fmt.Sprint("job-", minute)))...)
				pass(time.Minute)
				last := edit([]line{keyless()})[0]
				r.send(last)
				require.Equal(t, last.id, r.records()[len(r.records())-1].id())
			}
		})
	}
	bubble(t, "long holding", func(t *testing.T) {
		r := start(t, newConfig(t, func(c *Config) { c.Sequence.MaxAge = time.Hour }))
		r.send(threeHoursOld(checkout("old"))...)
		r.send(keyless())
		assert.Len(t, r.records(), 1)
	})
	bubble(t, "long windows", func(t *testing.T) {
		config := newConfig(t)
		require.NoError(t, trainOn(model.Settings{Window: time.Hour}, traffic(1, 100)).Save(config.Model.Path))
		r := start(t, config)
		r.send(threeHoursOld(checkout("host"))...)
		r.send(keyless())
		assert.Len(t, r.records(), 1)
	})
	bubble(t, "another service", func(t *testing.T) {
		r := start(t, newConfig(t))
		r.send(threeHoursOld(checkout("old"))...)
		r.send(inService("bank", []line{keyless()})...)
		assert.Len(t, r.records(), 1)
	})
}

// A backend that checks its protobuf strings would refuse the whole batch.
func TestAnIncidentOfRawBytesIsValidText(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen, withIncidents))
		for i := range 30 {
			r.send(inService("caf\xe9", withLine("ERROR", "caf\xe9 is closed")(checkout(fmt.Sprint("ren\xe9e ", i))))...)
		}
		pass(time.Second)
		require.NotEmpty(t, r.incidents())
		opened := r.incidents()[0]
		text := fmt.Sprint(opened.Body().Str(), opened.Attributes().AsRaw(), opened.resource.Resource().Attributes().AsRaw())
		assert.True(t, utf8.ValidString(text), text)
	})
}
