// Package browser looks at the HTML report in headless Chromium.
package browser

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/report"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// page is a report that is open in a browser.
type page struct {
	*testing.T
	ctx context.Context
}

// openReport trains on one log and opens the report on another.
func openReport(t *testing.T, layout input.Layout, normal, today string) page {
	t.Helper()
	chromium, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on PATH")
	}
	path := filepath.Join(t.TempDir(), "report.html")
	file, err := os.Create(path)
	require.NoError(t, err)
	writeReport(t, file, layout, normal, today)
	require.NoError(t, file.Close())

	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(chromium), chromedp.WSURLReadTimeout(time.Minute))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)

	p := page{t, ctx}
	p.do(chromedp.EmulateViewport(1560, 860), chromedp.Navigate("file://"+path))
	return p
}

func writeReport(t *testing.T, w io.Writer, layout input.Layout, normal, today string) {
	t.Helper()
	stdin := []string{"-"}
	m, _, err := batch.Train(t.Context(), batch.Training{Files: stdin, Input: input.Options{Named: layout, Stdin: strings.NewReader(normal)}})
	require.NoError(t, err)
	spool, err := batch.NewSpool()
	require.NoError(t, err)
	defer spool.Close()
	var arrivals batch.Arrivals
	sequences, warnings, err := batch.Score(batch.Scoring{
		Files: stdin, Input: input.Options{Stdin: strings.NewReader(today)}, Model: m, Spool: spool, Arrivals: &arrivals,
	})
	require.NoError(t, err)
	scores := report.Scores{Sequences: sequences, Threshold: verdict.DefaultThreshold}
	require.NoError(t, scores.WriteHTML(w, report.Page{
		Model: "shop.model", Files: []string{"today.jsonl"}, Warnings: warnings, Spool: spool,
		History: batch.Replay(batch.Replaying{Sequences: sequences, Arrivals: &arrivals}),
	}))
}

func (p page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	require.NoError(p, chromedp.Do(p.ctx, steps...))
}

func (p page) click(selector string) {
	p.Helper()
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

// texts returns the text of each element that a selector finds.
func (p page) texts(selector string) []string {
	p.Helper()
	return evaluate[[]string](p, fmt.Sprintf("[...document.querySelectorAll(%q)].map((node) => node.textContent)", selector))
}

// assertFits checks that nothing must be scrolled sideways, from a wide screen to a phone.
func (p page) assertFits(visible string) {
	p.Helper()
	for _, width := range []int64{360, 950, 1560} {
		p.do(chromedp.EmulateViewport(width, 860))
		assert.Empty(p, evaluate[[]string](p, `[...document.querySelectorAll("html, section, .pane, #scroller")]
			.filter((node) => node.scrollWidth > node.clientWidth).map((node) => node.id || node.className || node.tagName)`), "too wide at %d", width)
		assert.True(p, p.shows(visible), "%s at %d", visible, width)
	}
}

func (p page) shows(selector string) bool {
	p.Helper()
	return evaluate[bool](p, fmt.Sprintf("document.querySelector(%q).offsetWidth > 0", selector))
}

func evaluate[T any](p page, expression string) T {
	p.Helper()
	result, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](expression))
	require.NoError(p, err)
	return result
}
