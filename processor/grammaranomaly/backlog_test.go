package grammaranomaly

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"testing/synctest"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/pdata/plog"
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

func threeHoursOld(lines []line) []line {
	for i := range lines {
		lines[i].at = lines[i].at.Add(-3 * time.Hour)
	}
	return lines
}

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
