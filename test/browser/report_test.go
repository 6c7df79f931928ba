package browser

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
)

func asText(t *testing.T, log synthetic.Log) string {
	t.Helper()
	var text strings.Builder
	require.NoError(t, log.WriteText(&text))
	return text.String()
}

func TestReportOfTheSyntheticShop(t *testing.T) {
	faults := []synthetic.Fault{synthetic.Skipped, synthetic.Repeated, synthetic.Swapped, synthetic.NewError}
	today := synthetic.Generate(synthetic.Options{Seed: 2, Requests: 500, Faults: faults})
	normal := synthetic.Generate(synthetic.Options{Seed: 1, Requests: 5000})
	p := openReport(t, input.Layout{KeyPattern: synthetic.KeyPattern}, asText(t, normal), asText(t, today))

	p.click("#traffic .lane")
	detected := p.texts("#rows .alarm .key")
	require.Subset(t, detected, slices.Collect(maps.Keys(today.Faulty)))
	assert.Equal(t, []string{fmt.Sprintf("1 incident %d of 500 sequences detected", len(detected))}, p.texts("h1"))
	assert.Equal(t, []string{"new_error"}, p.texts("#incidents .badge"))
	assert.Equal(t, []string{"threshold 3"}, p.texts("#histogram text.alarm"))
	assert.Equal(t, 500, evaluate[int](p, `[...document.querySelectorAll("#histogram title")].reduce((sum, bar) => sum + parseInt(bar.textContent), 0)`))
	assert.Zero(t, evaluate[int](p, `performance.getEntriesByType("resource").length`))
	assert.Equal(t, "grid", evaluate[string](p, `getComputedStyle(document.querySelector("main")).display`), "the page's policy blocks its style")

	open := func(fault synthetic.Fault) {
		row := slices.IndexFunc(detected, func(key string) bool { return today.Faulty[key] == fault })
		p.click(fmt.Sprintf("#rows tr:nth-child(%d)", row+1))
	}
	open(synthetic.Skipped)
	assert.Contains(t, p.texts(".missing .event"), "receipt sent")
	open(synthetic.NewError)
	culprits := p.texts(".culprit [open] .line")
	require.Len(t, culprits, 1)
	assert.Regexp(t, `^2026-\S+ ERROR \[req-\w+\] ledger write failed: connection reset$`, culprits[0])

	p.click("#all-lines")
	open(synthetic.Repeated)
	assert.Equal(t, p.texts(".line"), p.texts("[open] .line"))

	p.click("#rows tr:first-child")
	p.do(chromedp.KeyEvent(kb.ArrowDown))
	assert.Equal(t, []string{detected[1] + "detected"}, p.texts("#detail h2"))
	p.click("#only-detected")
	assert.Equal(t, detected, p.texts("#rows .key"))
}

func TestLogTextStaysText(t *testing.T) {
	const key = `</script><img/src=x/onerror=document.title=1>`
	const line = key + ` <script>document.title=2</script> <!-- &amp; {{.Data}} <b>bold</b>`
	p := openReport(t, input.Layout{KeyPattern: `^\S+`}, strings.Repeat("a <i>opened</i>\nb <i>opened</i>\n", 2), line+" \u202e\n")

	assert.Equal(t, []string{key}, p.texts("#rows .key"))
	assert.Contains(t, p.texts(".line"), line+` \u202e`)
	assert.Empty(t, p.texts("img, b, i"))
	assert.Contains(t, evaluate[string](p, "document.title"), "of 1 sequences")
}

func TestAHundredThousandSequences(t *testing.T) {
	const sequences = 100_000
	var normal, today strings.Builder
	for i := range sequences {
		line := fmt.Sprintf("job-%d,open %sclose\n", i, strings.Repeat("read ", 1+i%7))
		if today.WriteString(line); i < 2000 {
			normal.WriteString(line)
		}
	}
	today.WriteString("longest,open" + strings.Repeat(" read", 20_000) + "\n")
	p := openReport(t, input.Layout{}, normal.String(), today.String())

	// The page is as light as a small one: it only draws what is scrolled to.
	assert.Equal(t, []string{"100,001 listed"}, p.texts("#matches"))
	drawn := len(p.texts("#rows tr"))
	assert.Less(t, drawn, 500)
	assert.Less(t, evaluate[int](p, `document.querySelectorAll("*").length`), 10_000)
	evaluate[int](p, `document.getElementById("scroller").scrollTop = 1e6`)
	_, err := chromedp.Run(p.ctx, chromedp.Poll[bool](fmt.Sprintf(`document.getElementById("rows").rows.length > %d`, drawn)))
	require.NoError(t, err)

	p.click(`th[data-by="density"] button`)
	assert.Equal(t, []string{"job-0", "job-7"}, p.texts("#rows .key")[:2])
	p.do(chromedp.SendKeys(chromedp.CSS("#search"), "99995"))
	assert.Equal(t, []string{"job-99995"}, p.texts("#rows .key"))
	assert.Equal(t, []string{"open", "read", "close"}, p.texts(".event"))
}
