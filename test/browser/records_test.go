package browser

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic/sdkshop"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
)

var screenshot = flag.String("screenshot", "", "save a picture of the synthetic shop's report to this file")

// emptyFigures are what the page must not say of an incident.
const emptyFigures = `\b0 (sequences|records)|(^|[^\d.])0[%×]|undefined|NaN|false`

func asOTLP(t *testing.T, log sdkshop.Log) string {
	t.Helper()
	var text strings.Builder
	require.NoError(t, log.WriteOTLP(&text))
	return text.String()
}

// laneOf returns the selector of a source's incident.
func (p page) laneOf(source string) string {
	p.Helper()
	at := slices.Index(p.texts("#incidents strong"), source)
	require.GreaterOrEqual(p, at, 0, "no incident in %s", source)
	return fmt.Sprintf("#incidents .lane:nth-child(%d)", at+1)
}

func TestABadMorningWithNoKeyNamed(t *testing.T) {
	today := sdkshop.Generate(sdkshop.BadMorning())
	p := openReport(t, input.Layout{}, asOTLP(t, sdkshop.Generate(sdkshop.Healthy())), asOTLP(t, today))

	assert.Equal(t, []string{"fault", "fault", "fault", "new_error", "silent", "change"}, p.texts("#incidents .badge"))
	assert.Equal(t, 5, evaluate[int](p, `new Set([...document.querySelectorAll("#incidents .badge, #origin")].map((node) => getComputedStyle(node).color)).size`),
		"each kind has a colour, and none has the plain one")
	assert.NotRegexp(t, emptyFigures, strings.Join(p.texts("#incidents .label span"), "\n"))

	accounts := p.laneOf(sdkshop.Accounts)
	p.click(accounts)
	assert.Equal(t, []string{"k8s.pod.name=" + sdkshop.FullPod}, p.texts(accounts+" .common"))
	assert.Regexp(t, `^\d+ sequences.* · \d+ records · `, p.texts(accounts + " .label > .quiet")[0])
	assert.Equal(t, []string{fmt.Sprintf("%d listed", len(today.Hit[sdkshop.FullDisk]))}, p.texts("#matches"))
	assert.False(t, p.shows("#records"))
	if *screenshot != "" {
		p.do(chromedp.EmulateViewport(1560, 960))
		picture, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(*screenshot, picture, 0o644))
	}
	p.click("#show-records")
	assert.Contains(t, p.texts("#records .text"), "could not store session")
	assert.False(t, p.shows("#sequences"))

	p.click(p.laneOf(sdkshop.Invoices))
	assert.Equal(t, []string{"2026-03-03 09:21:00", "invoices", "could not render invoice"}, p.texts("#records td:not(.step), #records .text"))
	assert.Contains(t, p.texts("#records .attributes")[0], "unknown currency")
	assert.False(t, p.shows("#views"))
	p.assertFits("#records .text")

	mailer := p.laneOf(sdkshop.Mailer)
	p.click(mailer)
	assert.InDeltaSlice(t, []float64{26.0 / 30, 1}, p.barsSpan(mailer), 0.02)
	assert.Equal(t, slices.Repeat([]string{"outbox sent"}, 20), p.texts("#records .text"))
	assert.Equal(t, []string{"2026-03-03 09:25:58"}, p.texts("#records tr:last-child td.when"))

	p.click("#traffic .lane:last-child")
	assert.Len(t, p.texts("#records td.source"), 8)
	assert.Equal(t, []string{"mailer", "780", "2026-03-03 09:25:58"}, p.texts("#records tr:nth-child(7) td:not(.chart)"))
	p.assertFits("#records td.chart")
}

const markup = `<img src=x onerror=document.title=1>`

// keyless returns an hour of two pods' lines with no key. From a second on, one of the pods also fails.
func keyless(failingFrom int) string {
	var text strings.Builder
	for second := range 3600 {
		at := time.Date(2026, time.March, 2, 9, 0, second, 0, time.UTC).Format(time.RFC3339)
		line := func(pod, level, message string) {
			fmt.Fprintf(&text, `{"time":%q,"service.name":%q,"k8s.pod.name":%q,"level":%q,"msg":%q}`+"\n", at, markup, pod, level, message)
		}
		line("<b>one", "INFO", "queue polled")
		line("<b>two", "INFO", "queue polled")
		if second >= failingFrom {
			line("<b>two", "ERROR", "<i>broken</i> </script> \u202e")
		}
	}
	return text.String()
}

func TestAnIncidentInLogsWithNoSequences(t *testing.T) {
	p := openReport(t, input.Layout{}, keyless(3600), keyless(2700))

	assert.Equal(t, []string{"1 incident in 8,100 records"}, p.texts("h1"))
	assert.Equal(t, []string{"fault", markup, "k8s.pod.name=<b>two"}, p.texts("#incidents :is(.badge, strong, .common)"))
	assert.Regexp(t, `^900 records · `, p.texts("#incidents .label > .quiet")[0])
	assert.InDeltaSlice(t, []float64{0.75, 1}, p.barsSpan("#incidents"), 0.02)
	assert.InDeltaSlice(t, []float64{0, 1}, p.barsSpan("#traffic"), 0.02)

	times := p.texts("#records td.when")
	require.Len(t, times, 200)
	assert.Equal(t, []string{"2026-03-02 09:45:00", "2026-03-02 09:59:59"}, []string{times[0], times[199]})
	assert.Contains(t, p.texts("#records .controls")[0], "200 of the 900 lines")
	assert.Contains(t, p.texts("#records .text")[0], `<i>broken</i> </script> \u202e`)
	assert.Empty(t, p.texts("img, b, i"))
	said := evaluate[string](p, "document.title + document.body.innerText")
	assert.NotRegexp(t, emptyFigures, said)
	assert.NotContains(t, strings.ToLower(said), "sequence")

	p.do(chromedp.SendKeys(chromedp.CSS("#filter"), "09:45:1"))
	assert.Len(t, p.texts("#records .text"), 10)
	p.assertFits("#records .text")
}

func TestHealthyLogsWithNoSequences(t *testing.T) {
	p := openReport(t, input.Layout{}, keyless(3600), keyless(3600))

	assert.Equal(t, []string{"No incident in 7,200 records"}, p.texts("h1"))
	assert.Equal(t, []string{markup, "7,200", "2026-03-02 09:59:59"}, p.texts("#records td:not(.chart)"))
	assert.Empty(t, p.texts("img"))
	assert.NotContains(t, strings.ToLower(evaluate[string](p, "document.title + document.body.innerText")), "sequence")
}
