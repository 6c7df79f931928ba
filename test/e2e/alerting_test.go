package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

const incidentInfo = "otelcol_processor_grammar_anomaly_incident_info"

func TestAlertingRulesOnASimulatedClock(t *testing.T) {
	t.Parallel()
	run(t, exec.Command(installed(t, "prometheus", "promtool"), "test", "rules", "testdata/rules_test.yaml"))
}

func TestAlertingPagesOnceForAFaultThatTwoCollectorsSee(t *testing.T) {
	t.Parallel()
	bin := built(t)
	m := train(t, bin.cli, "--group-by", synthetic.KeyField,
		otlpFile(t, records(synthetic.Generate(synthetic.Options{Seed: 1, Requests: trainingRequests, Realistic: true}), 0)))
	backend := startBackend(t)
	first := newCollector(t, bin.collector, backend, otlpToOTLP, options("incidents: {resolve_after: 10s}")).withModel(m).start()
	second := newCollector(t, bin.collector, backend, otlpToOTLP, options("incidents: {resolve_after: 10s}")).withModel(m).start()
	a := startAlerting(t, first.metricsAddress, second.metricsAddress)

	// Both collectors get the shop's traffic as it happens, and the failing ones its outage.
	const requestsASecond = 5
	seed, next := uint64(1), time.Now()
	trafficUntil := func(what string, done func() bool, failing int) {
		t.Helper()
		a.waitFor(what, func() bool {
			if now := time.Now(); now.After(next) {
				next = now.Add(time.Second)
				for i, c := range []*collector{first, second} {
					seed++
					shop := synthetic.Options{Seed: seed, Requests: requestsASecond, Realistic: true}
					if i < failing {
						shop.Outage.To = requestsASecond
					}
					c.send(endingAt(now, records(synthetic.Generate(shop), 0)))
				}
			}
			return done()
		})
	}
	const faults = incidentInfo + `{kind="fault"}`

	trafficUntil("the page", a.paged("firing"), 1)
	trafficUntil("the second collector's incident", func() bool { return len(a.series(faults)) == 2 }, 2)
	// A second page would go out at Alertmanager's next group_interval.
	quietUntil := time.Now().Add(hurried(90 * time.Second))
	trafficUntil("time for a second page", func() bool { return time.Now().After(quietUntil) }, 2)
	require.Len(t, a.pager.all(), 1)
	trafficUntil("the series to go", func() bool { return len(a.series(faults)) == 0 }, 0)
	trafficUntil("the alert to end", func() bool { return len(a.series(`ALERTS{alertname="LogIncident"}`)) == 0 }, 0)
	trafficUntil("the all-clear", a.paged("resolved"), 0)

	labels, summary := a.requireOnePage()
	reported := where(backend.reported(), func(i incident) bool { return i.Kind == "fault" })[0]
	require.Equal(t, map[string]string{
		"alertname": "LogIncident", "severity": "critical",
		"id": reported.ID, "kind": "fault", "source": synthetic.Payments, "reason": reported.Reason,
	}, labels)
	require.Equal(t, "fault in payments: "+reported.Reason, summary)
	require.Contains(t, summary, "gateway connection refused")
	require.Len(t, a.series("last_over_time("+faults+"[1h])"), 2, "each collector has had one series, whose labels never changed")
}

// A page of metrics stands in for the collector, so that the test picks the text and the moment.
func TestAlertingTellsTheChatOfANoticeAndPagesWhenItGrows(t *testing.T) {
	t.Parallel()
	const reason = `new event "ERROR <!channel> & <@U1> *now* {{ .Status }}"`
	var metrics atomic.Pointer[string]
	show := func(kinds ...string) {
		var text string
		for _, kind := range kinds {
			text += fmt.Sprintf("%s{id=\"0123456789ab\",kind=%q,source=\"<b>\",reason=%q} 1\n", incidentInfo, kind, reason)
		}
		metrics.Store(&text)
	}
	show("new_error")
	collector := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4")
		fmt.Fprint(w, *metrics.Load())
	}))
	t.Cleanup(collector.Close)
	a := startAlerting(t, collector.Listener.Addr().String())

	a.waitFor("the notice", func() bool { return len(a.chat.all()) > 0 })
	require.Empty(t, a.pager.all())
	show("fault")
	a.waitFor("the page", a.paged("firing"))
	a.waitFor("the notice to end", func() bool { return len(a.series(`ALERTS{alertname="LogNotice"}`)) == 0 })
	show()
	a.waitFor("the alert to end", func() bool { return len(a.series("ALERTS")) == 0 })
	a.waitFor("the all-clear", a.paged("resolved"))

	_, summary := a.requireOnePage()
	require.Equal(t, "fault in <b>: "+reason, summary)
	require.Len(t, a.chat.all(), 1, "the chat gets neither the page nor an all-clear while the fault lasts")
	notice := a.chat.all()[0].Attachments[0]
	require.Equal(t, "FIRING: incident 0123456789ab", notice.Title)
	require.Equal(t, `new_error in &lt;b&gt;: new event "ERROR &lt;!channel&gt; &amp; &lt;@U1&gt; *now* {{ .Status }}"`, notice.Text)
	require.Equal(t, notice.Text, notice.Fallback)
	require.Equal(t, []string{"pretext"}, notice.Markup)
}

func TestAlertingMetricOfANewErrorBecomesAFaultUnderTheSameID(t *testing.T) {
	t.Parallel()
	bin, backend := built(t), startBackend(t)
	c := newCollector(t, bin.collector, backend, otlpToOTLP, options("incidents: {}")).withModel(shopModel(t, bin.cli)).start()
	log := synthetic.Generate(synthetic.Options{Seed: 2, Requests: 400, Outage: synthetic.Span{From: 200, To: 400}})
	sent := records(log, 0)
	// The first failed request, and no more of the outage.
	early := where(sent, func(r record) bool { return !slices.Contains(log.Failed[1:], r.Key) })
	firstError := slices.IndexFunc(early, func(r record) bool { return r.Level == "ERROR" })
	early = where(early, func(r record) bool { return r.ID <= early[firstError].ID })

	c.send(early)
	c.waitFor("the new error", func() bool { return c.ownMetric("incident_info", `kind="new_error"`) == 1 })
	c.waitFor("its record", func() bool { return len(backend.opened()) == 1 })
	id := fmt.Sprintf("id=%q", backend.opened()[0].ID)

	c.send(where(sent, func(r record) bool { return !slices.Contains(early, r) }))
	c.waitFor("the fault", func() bool { return c.ownMetric("incident_info", id, `kind="fault"`) == 1 })
	require.Equal(t, 1, c.ownMetric("incident_info", id))
}
