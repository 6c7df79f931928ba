package report

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// scored scores sequences lines against a model of others.
func scored(t *testing.T, normal, today string) (Scores, Page) {
	t.Helper()
	return scoredAs(t, input.Layout{Format: input.Sequences}, normal, today)
}

func scoredAs(t *testing.T, layout input.Layout, normal, today string) (Scores, Page) {
	t.Helper()
	from := func(content string) input.Options {
		return input.Options{Named: layout, Stdin: strings.NewReader(content)}
	}
	m, _, err := batch.Train(t.Context(), batch.Training{Files: []string{"-"}, Input: from(normal)})
	require.NoError(t, err)
	spool, err := batch.NewSpool()
	require.NoError(t, err)
	t.Cleanup(func() { spool.Close() })
	sequences, _, err := batch.Score(batch.Scoring{Files: []string{"-"}, Input: from(today), Model: m, Spool: spool})
	require.NoError(t, err)
	return Scores{Sequences: sequences, Threshold: verdict.DefaultThreshold}, Page{Spool: spool, History: batch.Replay(batch.Replaying{Sequences: sequences})}
}

func TestLogTextCannotLeaveThePagesData(t *testing.T) {
	scores, page := scored(t, "a,open close\n", "</script><img>,open <!--<script> close\n")
	page.Model = "</title><img>"
	var html strings.Builder
	require.NoError(t, scores.WriteHTML(&html, page))
	assert.NotContains(t, html.String(), "<img>")
	assert.NotContains(t, html.String(), "<!--")
	assert.Contains(t, html.String(), `\u003c/script\u003e\u003cimg\u003e`)
}

func TestALongSequenceIsShownAroundItsCulprit(t *testing.T) {
	half := strings.Repeat("read write ", maxShownEvents)
	scores, page := scored(t, strings.Repeat(half+half+"\n", 20), half+"crash "+half)
	scores.Threshold = scores.Sequences[0].Score
	data, err := scores.pageData(page)
	require.NoError(t, err)
	run := data.Runs[0]
	require.Len(t, run.Events, maxShownEvents)
	require.Len(t, data.Details[0].Lines, maxShownEvents)
	require.NotEmpty(t, run.Culprits)
	assert.Equal(t, 2*maxShownEvents, run.From+run.Culprits[0])
	assert.Contains(t, data.Names[run.Events[run.Culprits[0]]], "crash")
}

func TestThePageCountsAnIncidentAsTheTableDoes(t *testing.T) {
	scores, page := scored(t, strings.Repeat("open close\n", 100), strings.Repeat("open crash close\n", 20))
	require.Len(t, page.History.Incidents, 1)
	page.History.Incidents[0].Sequences = 17
	data, err := scores.pageData(page)
	require.NoError(t, err)
	assert.Equal(t, 17, data.Incidents[0].Sequences)
	assert.Len(t, data.Incidents[0].Rows, 20)
}

func TestHistogramSplitsAtTheThreshold(t *testing.T) {
	scores := Scores{Threshold: 0.7}
	for _, score := range []float64{0, 0, 0.6999, 0.7, 1e9} {
		scores.Sequences = append(scores.Sequences, batch.Sequence{Verdict: verdict.Verdict{Score: score}})
	}
	h := scores.histogram()
	assert.Equal(t, []int{2, 1, 1, 1}, []int{h.Counts[0], h.Counts[h.ThresholdBin-1], h.Counts[h.ThresholdBin], h.Counts[len(h.Counts)-1]})
}

type fullDisk struct{}

var errFull = errors.New("no space left")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestAFailedWriteIsReported(t *testing.T) {
	scores, page := scored(t, "a,open close\n", "b,open\n")
	html := func(w io.Writer) error { return scores.WriteHTML(w, page) }
	for _, write := range []func(io.Writer) error{scores.WriteTable, scores.WriteJSONL, scores.WriteCSV, html, Incidents{History: page.History}.WriteTable} {
		assert.ErrorIs(t, write(fullDisk{}), errFull)
	}
}

func TestALongSequenceThatIsNotDetectedIsShownAroundItsIncident(t *testing.T) {
	half := strings.Repeat("read write ", maxShownEvents)
	scores, page := scored(t, strings.Repeat(half+half+"\n", 100), strings.Repeat(half+"crash "+half+"\n", 20))
	scores.Threshold = 1000
	data, err := scores.pageData(page)
	require.NoError(t, err)
	require.Len(t, data.Incidents, 1)
	run := data.Runs[0]
	assert.Contains(t, data.Names[run.Events[data.Incidents[0].At[0]-run.From]], "crash")
}
