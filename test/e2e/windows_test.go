package e2e

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// deployment is pods that run the shop, and log no request id.
type deployment struct {
	node
	backend *backend
	pods    []string
	seed    uint64
	now     time.Time // by the records' clock
	printed []string
}

const window = time.Second

// serve has each pod log some windows of traffic, at about ten requests each.
// It returns their summaries, but for the last one's, which is still open.
func (d *deployment) serve(windows int, options synthetic.Options) []delivery {
	d.c.tb.Helper()
	const slowdown = 3
	isLearning := d.c.ownMetric("learning") > 0
	from, to := d.now, d.now.Add(time.Duration(windows)*window)
	for _, pod := range d.pods {
		d.seed++
		options.Seed, options.Requests = d.seed, 15*windows
		all := synthetic.Generate(options).Records
		var file strings.Builder
		for _, r := range all {
			if at := from.Add(slowdown * r.Time.Sub(all[0].Time)); at.Before(to) {
				d.printed = append(d.printed, r.Level+" "+r.Message)
				file.WriteString(d.line(at, r.Level+" "+r.Message))
			}
		}
		appendFile(d.c.tb, d.logPath(pod, "checkout", 0), file.String())
	}
	d.now = to
	d.c.waitFor("the lines to be read", func() bool { return d.c.accepted() == len(d.printed) })
	if isLearning {
		return nil
	}

	var summaries []delivery
	d.c.waitFor("the summaries", func() bool {
		summaries = where(d.backend.all(), func(s delivery) bool {
			if !s.Scored {
				return false
			}
			start, err := time.Parse(time.RFC3339, s.Others["anomaly.start_time"])
			return err == nil && !start.Before(from) && start.Before(to.Add(-window))
		})
		return len(summaries) == (windows-1)*len(d.pods)
	})
	return summaries
}

func shareDetected(summaries []delivery) float64 {
	return float64(len(where(summaries, func(d delivery) bool { return d.Detected }))) / float64(len(summaries))
}

func TestKubernetesWindowsRecipeFollowsDeploysButNotOutages(t *testing.T) {
	t.Parallel()
	backend := startBackend(t)
	// The recipe's minutes and hours are shortened to seconds.
	c := newCollector(t, built(t).collector, backend, recipe(t, "kubernetes-windows.yaml"),
		options("model: {learn: {sequences: 700, refresh: 3s}}, incidents: {resolve_after: 4s}, sequence: {end_grace: 500ms, window: "+window.String()+"}"))
	shop := &deployment{node: onNode(c, containerdLine), backend: backend, pods: []string{"checkout-7d9c-a", "checkout-7d9c-b"}, now: noon}
	c.start()
	reports := func(kind, state string) []incident {
		return where(backend.reported(), func(i incident) bool { return i.Kind == kind && i.State == state })
	}

	t.Log("It learns, and healthy windows raise nothing.")
	shop.serve(360, synthetic.Options{})
	c.awaitModel()
	require.LessOrEqual(t, shareDetected(shop.serve(100, synthetic.Options{})), 0.01)
	require.Empty(t, backend.reported())

	t.Log("A deploy brings new pods and a new line: a change, which pages nobody.")
	shop.pods = []string{"checkout-5f2b-a", "checkout-5f2b-b"}
	deployed := synthetic.Options{Deployed: true}
	require.Greater(t, shareDetected(shop.serve(20, deployed)), 0.5)
	c.waitFor("the change", func() bool { return len(reports("change", "open")) > 0 })
	require.Contains(t, backend.opened()[0].Reason, "feature flags evaluated")

	t.Log("A refresh ends the alarms, with no command from anyone.")
	c.waitFor("the change to resolve", func() bool {
		return shareDetected(shop.serve(20, deployed)) == 0 && len(reports("change", "resolved")) > 0
	})
	require.LessOrEqual(t, shareDetected(shop.serve(100, deployed)), 0.01)
	require.Equal(t, reports("change", "open"), backend.opened(), "every incident so far is a change")

	t.Log("An outage is a fault, and still is after several refreshes.")
	outage := synthetic.Options{Deployed: true, Outage: synthetic.Span{To: 1 << 30}}
	goal := c.ownMetric("model_refreshes") + sized(3, 30)
	for c.ownMetric("model_refreshes") < goal {
		require.GreaterOrEqual(t, shareDetected(shop.serve(20, outage)), 0.9)
	}
	before := len(backend.reported())
	c.waitFor("another report of the fault", func() bool {
		late := shop.serve(20, outage)
		require.GreaterOrEqual(t, shareDetected(late), 0.9)
		return slices.ContainsFunc(backend.reported()[before:], func(i incident) bool {
			return i.Kind == "fault" && i.State != "resolved" && slices.ContainsFunc(late, func(d delivery) bool { return d.IncidentID == i.ID })
		})
	})
	// A slow machine can pause the traffic for resolve_after, and then the incident opens again.
	faults := reports("fault", "open")
	require.LessOrEqual(t, len(faults)-len(reports("fault", "resolved")), 1, "one cause is one incident: %v", faults)
	for _, fault := range faults {
		require.Equal(t, "checkout", fault.Source)
		require.Regexp(t, "gateway connection refused|checkout failed", fault.Reason)
	}

	c.stop()
	requireEachLineOnce(t, shop.printed, where(backend.all(), func(d delivery) bool { return !d.Scored }))
}
