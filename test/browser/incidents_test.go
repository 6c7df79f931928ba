package browser

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
)

func asJSONL(t *testing.T, log synthetic.Log) string {
	t.Helper()
	var text strings.Builder
	require.NoError(t, log.WriteJSONL(&text))
	return text.String()
}

// barsSpan returns where a lane's bars begin and end, as shares of the time line.
func (p page) barsSpan(lane string) []float64 {
	p.Helper()
	return evaluate[[]float64](p, fmt.Sprintf(`(() => {
		const strip = document.querySelector(%q + " svg"), bars = strip.getBBox(), all = strip.viewBox.baseVal.width;
		return [bars.x / all, (bars.x + bars.width) / all];
	})()`, lane))
}

func TestIncidentsOfTheSyntheticShop(t *testing.T) {
	options := synthetic.Morning()
	today, normal := synthetic.Generate(options), synthetic.Generate(synthetic.Options{Seed: 1, Requests: 5000, Realistic: true})
	p := openReport(t, input.Layout{GroupBy: []string{synthetic.KeyField}}, asJSONL(t, normal), asJSONL(t, today))
	const outage, deploy = "#incidents .lane:first-child", "#incidents .lane:last-child"

	assert.Equal(t, []string{"3 incidents"}, p.texts("#incident-count"))
	assert.Equal(t, []string{"fault", "payments", "new_error", "orders", "change", "frontend"}, p.texts("#incidents .badge, #incidents strong"))
	assert.Equal(t, []string{"09:02", "09:04", "09:06", "09:08"}, p.texts("#ticks span"))
	for lane, span := range map[string]synthetic.Span{outage: options.Outage, deploy: options.Deploy} {
		requests := float64(options.Requests)
		assert.InDeltaSlice(t, []float64{float64(span.From) / requests, float64(span.To) / requests}, p.barsSpan(lane), 0.03)
	}

	// The page opens on the outage, with the requests from before it was an incident too.
	assert.Equal(t, []string{fmt.Sprintf("%d listed", len(today.Failed))}, p.texts("#matches"))
	assert.Equal(t, []string{"payments", "ERROR gateway connection refused"}, p.texts(".marked .source, .marked .event"))
	p.click(`th[data-by="place"] button`)
	assert.Contains(t, p.texts("#rows .key")[:3], today.Failed[0])
	assert.Subset(t, today.Failed, p.texts("#rows .key"))

	p.click(deploy)
	assert.Equal(t, []string{"1,500 listed"}, p.texts("#matches"))
	assert.Equal(t, []string{synthetic.DeployedMessage + " in <*>"}, p.texts(".marked .event"))
	p.click("#traffic .lane")
	assert.Equal(t, []string{"3,000 listed"}, p.texts("#matches"))

	p.click(p.laneOf(synthetic.Orders))
	firstError := p.texts("#rows .key")
	require.Len(t, firstError, 1)
	assert.Equal(t, synthetic.NewError, today.Faulty[firstError[0]])

	p.click("#others .lane")
	others := p.texts("#rows .key")
	require.Subset(t, slices.Concat(others, firstError), slices.Collect(maps.Keys(today.Faulty)))
	assert.Less(t, len(others), 2*len(today.Faulty))
	slow := slices.IndexFunc(others, func(key string) bool { return today.Faulty[key] == synthetic.Slow })
	p.click(fmt.Sprintf("#rows tr:nth-child(%d)", slow+1))
	assert.Regexp(t, `^card charged\|3\.\d s\|\d\d ms, under \d\d\d ms$`, strings.Join(p.texts(".late :is(.event, .took, .usual)"), "|"))

	p.assertFits(".late .usual")
}

func TestAnIncidentWithNoTimesAndMarkupInItsText(t *testing.T) {
	const markup = `<img src=x onerror=document.title=1>`
	var normal, today strings.Builder
	for i := range 1000 {
		line := func(message string) string {
			return fmt.Sprintf(`{"id":"<b>%d","service.name":%q,"msg":%q}`+"\n", i, markup, message)
		}
		normal.WriteString(line("opened") + line("closed"))
		today.WriteString(line("opened"))
		if i >= 900 {
			today.WriteString(line("ERROR <i>broken</i> </script>"))
		}
		today.WriteString(line("closed"))
	}
	p := openReport(t, input.Layout{GroupBy: []string{"id"}}, normal.String(), today.String())

	assert.Equal(t, []string{markup, markup}, p.texts("#incidents strong, .marked .source"))
	assert.Contains(t, p.texts("#incidents .why")[0], "broken")
	assert.Empty(t, p.texts("img, b, i"))
	assert.Equal(t, []string{"Sequences in order"}, p.texts("#axis-name"))
	assert.InDeltaSlice(t, []float64{0.9, 1}, p.barsSpan("#incidents"), 0.02)
	assert.Empty(t, p.texts(".took"))
	assert.NotRegexp(t, `1970|\d\d:\d\d`, evaluate[string](p, "document.body.innerText"))
}
