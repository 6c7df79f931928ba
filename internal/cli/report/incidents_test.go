package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
)

var nineOClock = time.Date(2026, time.March, 2, 9, 0, 0, 0, time.UTC)

// jobs returns the lines of one job a second. The layout is that of their times.
func jobs(n int, layout string, fails func(job int) bool) (lines []string) {
	for job := range n {
		head := fmt.Sprintf("%s job-%d", nineOClock.Add(time.Duration(job)*time.Second).Format(layout), job)
		text := head + " opened the file\n"
		if fails(job) {
			text += head + " ERROR the disk is full\n"
		}
		lines = append(lines, text+head+" closed the file\n")
	}
	return lines
}

func scoredJobs(t *testing.T, layout string, today []string) (Scores, Page) {
	t.Helper()
	normal := jobs(1000, layout, func(int) bool { return false })
	return scoredAs(t, input.Layout{KeyPattern: `job-\d+`}, strings.Join(normal, ""), strings.Join(today, ""))
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var text strings.Builder
	require.NoError(t, write(&text))
	return text.String()
}

func fromTo(from, to int) func(int) bool {
	return func(job int) bool { return from <= job && job < to }
}

func TestOnlyWhatALogTellsOfTheTimeIsShown(t *testing.T) {
	for layout, want := range map[string]struct{ times, json, clock string }{
		time.RFC3339:  {`2026-03-02 09:01:40 +09:02:29 +`, `"first_time":"2026-03-02T09:01:40Z","last_time":"2026-03-02T09:02:29Z",`, "dated"},
		time.Stamp:    {`Mar 2 09:01:40 +09:02:29 +`, "", "noYear"},
		time.TimeOnly: {`09:01:40 +09:02:29 +`, "", "noDate"},
		"":            {},
	} {
		scores, page := scoredJobs(t, layout, jobs(200, layout, fromTo(100, 150)))
		incidents := Incidents{History: page.History}
		assert.Regexp(t, `(?m)^fault +50 +\d+ +100% +0% +`+want.times+`\w{12}$`, written(t, incidents.WriteTable))
		assert.Contains(t, written(t, incidents.WriteJSONL), `"normal_share":0,`+want.json+`"examples"`)
		assert.Regexp(t, `(?m)^50 +`+want.times+`[\d.]+ +job-100 `, written(t, scores.WriteTable))
		data, err := scores.pageData(page)
		require.NoError(t, err)
		assert.Equal(t, want.clock, data.Timeline.Clock)
	}
}

func TestSequencesAreReplayedInTimeOrder(t *testing.T) {
	// Two outages with a calm quarter of an hour between them, in a file that mixes them up.
	ordered := jobs(1200, time.RFC3339, func(job int) bool { return job < 30 || job >= 1000 && job < 1040 })
	var mixed []string
	for i := range ordered {
		mixed = append(mixed, ordered[i*491%len(ordered)])
	}
	_, page := scoredJobs(t, time.RFC3339, mixed)
	incidents := page.History.Incidents
	require.Len(t, incidents, 2)
	assert.Equal(t, []int{40, 30}, []int{incidents[0].Sequences, incidents[1].Sequences})
	assert.Equal(t, incidents[0].ID, incidents[1].ID)
	assert.True(t, incidents[0].FirstTime.Equal(nineOClock.Add(1000*time.Second)))

	// Each has all of its sequences, also those that came before it opened.
	affected := page.History.Affected()
	assert.Equal(t, []int{40, 30}, []int{len(affected[0]), len(affected[1])})
	assert.False(t, slices.ContainsFunc(slices.Concat(affected...), func(a batch.Affected) bool { return a.At != 1 }))
}

func TestTopKeepsTheSequencesOfIncidents(t *testing.T) {
	scores, page := scoredJobs(t, time.RFC3339, jobs(200, time.RFC3339, fromTo(100, 150)))
	scores.Ranked, scores.Top = true, 3
	data, err := scores.pageData(page)
	require.NoError(t, err)
	assert.Equal(t, 3, data.Listed)
	assert.Len(t, data.Keys, 50)
	assert.Equal(t, upTo(50), data.Incidents[0].Rows)
}

func TestAWrongDateDoesNotSqueezeTheTimeLine(t *testing.T) {
	today := append(jobs(300, time.RFC3339, fromTo(100, 150)), "2001-01-01T00:00:00Z job-999 opened the file\n")
	scores, page := scoredJobs(t, time.RFC3339, today)
	line := scores.timeline(newAxis(page.History))
	assert.Equal(t, nineOClock.UnixMilli(), line.From)
	assert.Equal(t, slices.Repeat([]int{2}, 150), line.All)
}

func TestNeitherAFloodNorOneGraveCauseIsLeftOut(t *testing.T) {
	var causes []*cause
	for i, score := range []float64{3, 4, 5, 9, 4} {
		causes = append(causes, &cause{count: 10 - i})
		causes[i].highest.Score = score
	}
	assert.Equal(t, []*cause{causes[0], causes[3]}, foremost(causes, 1))
	assert.Equal(t, causes, foremost(causes, 0))
}

func TestNoShareIsRoundedToNoneOrAll(t *testing.T) {
	for share, want := range map[float64]string{0: "0%", 0.0001: "<0.1%", 0.034: "3.4%", 0.0999: "10%", 0.999: "99%", 1: "100%"} {
		assert.Equal(t, want, percent(share))
	}
}
