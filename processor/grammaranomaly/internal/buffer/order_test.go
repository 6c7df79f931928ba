package buffer

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestOrder(t *testing.T) {
	const s = time.Second
	for name, sent := range map[string][]line{
		"by timestamp":              {{text: "write", at: 3, seen: 1}, {text: "open", at: 1, seen: 3}, {text: "read", at: 2, seen: 2}},
		"ties by observed time":     {{text: "write", at: s, seen: 3}, {text: "open", at: s, seen: 1}, {text: "read", at: s, seen: 2}},
		"by the header":             {{text: "2026-03-02 09:00:03 write"}, {text: "2026-03-02 09:00:01 open"}, {text: "2026-03-02 09:00:02 read"}},
		"over midnight":             {{text: "23:59:59 open"}, {text: "00:00:01 write"}, {text: "00:00:00 read"}},
		"a line without time stays": {{text: "write", at: 2, seen: 1 * s}, {text: "open", at: 1, seen: 2 * s}, {text: "read", seen: 3 * s}},
	} {
		run(t, name, func(_ *testing.T, r *rig) {
			r.send(sent...)
			r.pass(idle)
			r.expect("open read write")
		})
	}
}

func TestStepsHaveTheirOwnTimesAndSources(t *testing.T) {
	run(t, "times", func(t *testing.T, r *rig) {
		r.send(line{text: "open", at: time.Second, seen: time.Hour}, line{text: "2026-03-02T09:00:02Z read", seen: time.Hour}, line{text: "done", seen: time.Hour})
		r.pass(graced)
		var times []int64
		for _, step := range r.closed[0].ForVerdict(nil).Steps {
			times = append(times, step.Time)
		}
		assert.Equal(t, []int64{epoch.UnixNano() + 1e9, epoch.UnixNano() + 2e9, 0}, times)
	})
	sources := func(s *Sequence) (names []string) {
		judged := s.ForVerdict(nil)
		for _, step := range judged.Steps {
			names = append(names, append([]string{""}, judged.Sources...)[step.Source])
		}
		return names
	}
	run(t, "sources", func(t *testing.T, r *rig) {
		sent := lines(0, "open read write done open done")
		sent[0].service, sent[1].service, sent[3].service, sent[4].service = "web", "web", "web", "cron"
		sent[1].attributes = map[string]any{"service.name": "db"}
		r.send(sent...)
		r.pass(graced)
		assert.Equal(t, []string{"web", "db", "", "web"}, sources(r.closed[0]))
		assert.Equal(t, []string{"cron", ""}, sources(r.closed[1]))
	})
	run(t, "too many sources", func(t *testing.T, r *rig) {
		for i, l := range lines(0, strings.Repeat("read ", MaxSources+1)) {
			l.service = fmt.Sprint(i + 1)
			r.send(l)
		}
		r.pass(idle)
		assert.Equal(t, []string{fmt.Sprint(MaxSources), ""}, sources(r.closed[0])[MaxSources-1:])
	})
}
