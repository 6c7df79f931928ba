package incident

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

const (
	today = 3 * oneDay
	onset = today + 20*time.Minute
	end   = today + time.Hour
)

// shop is a web service, a payment service and a worker on a timer.
func (l logs) shop(from, to time.Duration) []entry {
	return slices.Concat(l.web(from, to, steady(1)), l.byChance(from, to, steady(2), "pay", "card charged"), l.onTimer(from, to, 10*time.Second, "mailer", "polling the outbox"))
}

var shopModel = sync.OnceValue(func() *model.Model { return learn(newLogs(100).shop(0, 2*time.Hour)) })

func without(entries []entry, source string, from, to time.Duration) []entry {
	return slices.DeleteFunc(entries, func(e entry) bool { return (source == "" || e.source == source) && from <= e.at && e.at < to })
}

func once(at time.Duration, source, text string) []entry {
	return []entry{{at: at, source: source, pod: source + "-0", text: text}}
}

func boot(at time.Duration, pod string, texts ...string) (all []entry) {
	for i, text := range append([]string{"starting application", "loading configuration", "listening on port 8080"}, texts...) {
		all = append(all, entry{at: at + time.Duration(i)*time.Second/2, source: "web", pod: pod, text: text})
	}
	return all
}

func TestWhatActivityTells(t *testing.T) {
	const failing = 10 * time.Minute
	for name, c := range map[string]struct {
		today  func(logs) []entry
		want   []string
		reason string
	}{
		"a healthy hour": {today: func(l logs) []entry { return l.shop(today, end) }},
		"ten times the traffic": {today: func(l logs) []entry {
			return inOrder(l.shop(today, end), l.web(onset, end, steady(9)))
		}},
		"a tenth of the traffic, as one of ten collectors sees": {today: func(l logs) []entry {
			return slices.DeleteFunc(l.shop(today, today+10*time.Hour), func(entry) bool { return l.IntN(10) > 0 })
		}},
		"all logs stop for five minutes": {today: func(l logs) []entry { return without(l.shop(today, end), "", onset, onset+5*time.Minute) }},
		"senders come back one by one after a stall": {today: func(l logs) []entry {
			return without(without(l.shop(today, end), "", onset, onset+time.Minute), "pay", onset, onset+90*time.Second)
		}},
		"one error": {
			func(l logs) []entry {
				return inOrder(l.shop(today, end), once(onset, "pay", "ERROR ledger checksum mismatch"))
			},
			[]string{"new_error pay"}, `new event "ERROR ledger checksum mismatch"`,
		},
		"a traceback and its echo": {
			func(l logs) []entry {
				return inOrder(l.shop(today, end), once(onset, "pay", "ERROR ledger checksum mismatch"), once(onset+time.Millisecond, "pay", "ERROR raised while saving"),
					once(onset+time.Second, "web", "ERROR checkout failed"), once(onset+2*time.Minute, "mailer", "ERROR order has no receipt"))
			},
			[]string{"new_error pay"}, "ledger checksum",
		},
		"a crash": {
			func(l logs) []entry {
				return inOrder(l.shop(today, onset), once(onset, "pay", "FATAL out of memory, exiting"))
			},
			[]string{"fault pay"}, "out of memory",
		},
		"errors outside any request": {
			func(l logs) []entry {
				return inOrder(l.shop(today, end), l.onTimer(onset, onset+failing, 5*time.Second, "mailer", "ERROR template is corrupt"))
			},
			[]string{"fault mailer"}, "template is corrupt",
		},
		"a routine warning surges": {
			func(l logs) []entry {
				return inOrder(l.shop(today, end), l.byChance(onset, onset+failing, steady(0.3), "web", "WARN cache lookup timed out"))
			},
			[]string{"fault web"}, "far more often",
		},
		"repeats are folded into a count": {
			func(l logs) []entry {
				return inOrder(l.shop(today, end), []entry{{at: onset, source: "web", text: "WARN cache lookup timed out", count: 500}})
			},
			[]string{"fault web"}, "far more often",
		},
		"a line stops": {
			func(l logs) []entry {
				return slices.DeleteFunc(l.shop(today, end), func(e entry) bool { return e.at > onset && e.text == "cart loaded" })
			},
			[]string{"change web"}, `"cart loaded" comes far less often`,
		},
		"a worker stops": {
			func(l logs) []entry { return without(l.shop(today, end), "mailer", onset, end) },
			[]string{"silent mailer"}, `"mailer" has stopped writing`,
		},
		"a service dies, and its caller complains": {
			func(l logs) []entry {
				return inOrder(without(l.shop(today, end), "pay", onset, end), l.byChance(onset, end, steady(2), "web", "ERROR call failed: connection refused"))
			},
			[]string{"fault pay"}, "connection refused",
		},
		"a caller fails by itself, so nobody is called": {
			func(l logs) []entry {
				return inOrder(without(l.shop(today, end), "pay", onset, end), l.byChance(onset, end, steady(2), "web", "ERROR discount rule failed: index out of range"))
			},
			[]string{"fault web"}, "index out of range",
		},
		"a caller cannot reach something that keeps no log": {
			func(l logs) []entry {
				return inOrder(l.shop(today, end), l.byChance(onset, end, steady(2), "web", "ERROR call failed: connection refused"))
			},
			[]string{"fault web"}, "connection refused",
		},
		"one outage hits all services": {
			func(l logs) []entry {
				return inOrder(l.shop(today, end), l.onTimer(onset, onset+failing, 3*time.Second, "pay", "ERROR database is locked"),
					l.onTimer(onset+5*time.Second, onset+failing, 3*time.Second, "web", "ERROR pool is exhausted"),
					l.onTimer(onset+30*time.Second, onset+failing, 10*time.Second, "mailer", "ERROR cannot mark the mail as sent"))
			},
			[]string{"fault pay"}, "database is locked",
		},
		"a second fault begins during the first": {
			func(l logs) []entry {
				return inOrder(l.shop(today, end), l.byChance(onset, end, steady(0.5), "pay", "ERROR bank connection refused"),
					l.byChance(onset+failing, end, steady(0.5), "pay", "ERROR ledger connection refused"))
			},
			[]string{"fault pay", "fault pay"}, "bank",
		},
		"a failure a minute, for hours": {
			func(l logs) []entry {
				return inOrder(l.shop(today, today+6*time.Hour), l.byChance(today, today+6*time.Hour, steady(0.015), "pay", "ERROR ledger checksum mismatch"))
			},
			[]string{"fault pay"}, "ledger",
		},
		"a new service, with a warning of its own": {
			func(l logs) []entry {
				return inOrder(l.shop(today, end), l.byChance(onset, end, steady(1), "search", "index searched", "results ranked", "WARN query was cut short"))
			},
			[]string{"change search"}, `new source "search"`,
		},
		"every pod restarts once, and warns as it starts": {today: func(l logs) []entry {
			all := l.shop(today, end)
			for pod := range 10 {
				all = append(all, boot(onset+time.Duration(pod)*20*time.Second, fmt.Sprint("web-", pod), "WARN could not load the optional plugin")...)
			}
			return all
		}},
		"one pod starts again and again": {
			func(l logs) []entry {
				all := l.shop(today, end)
				for at := onset; at < end; at += 40 * time.Second {
					all = append(all, boot(at, "web-9")...)
				}
				return all
			},
			[]string{"change web"}, "starting application",
		},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(5) {
				w := newWatch(shopModel(), Options{}).see(c.today(newLogs(seed)))
				require.Equal(t, c.want, w.told(), "seed %d: %v", seed, w.opened)
				if c.want != nil {
					assert.Contains(t, w.opened[0].Reason, c.reason)
				}
			}
		})
	}
}

func TestAFirstErrorIsToldAtOnceAndGrowsUnderItsID(t *testing.T) {
	l := newLogs(1)
	w := newWatch(shopModel(), Options{}).see(l.shop(today, onset+time.Minute), once(onset, "pay", "ERROR ledger checksum mismatch"))
	require.Equal(t, []string{"new_error pay"}, w.told())
	assert.LessOrEqual(t, w.openedAt[0]-onset, 3*time.Second)
	assert.Equal(t, 1, w.opened[0].Records)

	errors := l.byChance(onset+2*time.Minute, onset+3*time.Minute, steady(1), "pay", "ERROR ledger checksum mismatch")
	w.see(l.shop(onset+2*time.Minute, onset+4*time.Minute), errors)
	assert.Equal(t, []string{"fault pay"}, w.told())
	assert.Equal(t, 1+len(errors), w.Standing()[0].Records)
}

func TestThePageNamesTheDeadServiceFromItsFirstReport(t *testing.T) {
	for seed := range uint64(10) {
		l := newLogs(seed)
		w := newWatch(shopModel(), Options{})
		w.see(without(l.shop(today, onset+9*time.Second), "pay", onset, end), l.byChance(onset, onset+9*time.Second, steady(2), "web", "ERROR call failed: connection refused"))
		require.Len(t, w.until(onset+10*time.Second).opened, 1)
		assert.Equal(t, "pay", w.opened[0].Source, "seed %d", seed)
	}
}

func TestAFaultAfterASilenceHasEndedIsAnotherIncident(t *testing.T) {
	const back = onset + 50*time.Second
	for seed := range uint64(5) {
		l := newLogs(seed)
		w := newWatch(shopModel(), Options{}).see(
			without(l.shop(today, back+2*time.Minute), "pay", onset, back),
			l.byChance(back+8*time.Second, back+time.Minute, steady(1), "web", "ERROR price is not set"))
		require.Equal(t, []string{"silent pay", "fault web"}, w.told(), "seed %d", seed)
		assert.True(t, w.opened[1].FirstTime.After(monday.Add(back)))
	}
}

func TestAnotherCallersComplaintFindsTheDeadService(t *testing.T) {
	for seed := range uint64(5) {
		l := newLogs(seed)
		w := newWatch(shopModel(), Options{}).see(
			without(l.shop(today, onset+time.Minute), "pay", onset, end),
			l.onTimer(onset, onset+time.Minute, time.Second/2, "web", "ERROR order failed"),
			l.onTimer(onset+time.Second, onset+time.Minute, time.Second, "mailer", "WARN cannot poll: connection refused"))
		assert.Equal(t, []string{"fault pay"}, w.told(), "seed %d", seed)
	}
}

func TestAChangeGoesOnAfterAFaultHasInterruptedIt(t *testing.T) {
	const down, up, last = onset + 3*time.Minute, onset + 4*time.Minute, onset + 5*time.Minute
	for seed := range uint64(5) {
		l := newLogs(seed)
		points := without(l.byChance(onset, last, steady(2), "web", "loyalty points added"), "web", down, up)
		w := newWatch(shopModel(), Options{}).see(l.shop(today, last), points, l.byChance(down, up, steady(2), "web", "ERROR order failed"))
		require.Equal(t, []string{"change web", "fault web"}, w.told(), "seed %d", seed)
		at := slices.IndexFunc(w.Standing(), func(r Report) bool { return r.Kind == Change })
		assert.WithinDuration(t, monday.Add(last), w.Standing()[at].LastTime, 10*time.Second)
	}
}

func TestIgnoringAKind(t *testing.T) {
	l := newLogs(1)
	w := newWatch(shopModel(), Options{Ignore: []string{"silent", "new_error"}})
	w.see(without(l.shop(today, onset+10*time.Minute), "mailer", today+5*time.Minute, end), once(onset, "pay", "ERROR ledger checksum mismatch"))
	assert.Empty(t, w.told())
	w.see(l.web(onset+11*time.Minute, end, steady(1)), l.byChance(onset+11*time.Minute, end, steady(1), "pay", "ERROR ledger checksum mismatch"))
	assert.Equal(t, []string{"fault pay"}, w.told(), "what outgrows an ignored kind is told")
}

func TestCommon(t *testing.T) {
	for name, c := range map[string]struct {
		isHit func(entry) bool
		want  []string
	}{
		"one pod":         {func(e entry) bool { return e.pod == "pay-2" }, []string{"k8s.pod.name=pay-2"}},
		"the new version": {func(e entry) bool { return e.version == "1.1" }, []string{"service.version=1.1"}},
		"all alike":       {func(e entry) bool { return e.at%2 == 0 }, nil},
	} {
		l := newLogs(1)
		all := l.shop(today, end)
		for i := range all {
			e := &all[i]
			if e.version = "1.0"; e.at > onset && l.IntN(5) == 0 {
				e.version = "1.1"
			}
			if e.source == "pay" && e.at > onset && c.isHit(*e) {
				e.text = "ERROR ledger checksum mismatch"
			}
		}
		w := newWatch(shopModel(), Options{}).see(all)
		require.Equal(t, []string{"fault pay"}, w.told(), name)
		assert.Equal(t, c.want, w.opened[0].Common, name)
	}
}

func TestAFaultThatKeepsReturningWaitsLonger(t *testing.T) {
	l := newLogs(1)
	all := l.shop(today, today+6*time.Hour)
	for at := today; at < today+6*time.Hour; at += 30 * time.Minute {
		all = append(all, l.byChance(at, at+time.Minute, steady(1), "pay", "ERROR ledger checksum mismatch")...)
	}
	w := newWatch(shopModel(), Options{}).see(all)
	assert.Len(t, w.opened, 3, "it waits 5, then 20 and then 60 minutes")
	assert.Empty(t, w.see(l.shop(today+6*time.Hour, today+8*time.Hour)).Standing())
}

func TestALongTailOfErrorsDrownsNothing(t *testing.T) {
	l := newLogs(1)
	tail := func(from, to time.Duration) []entry {
		all := l.byChance(from, to, steady(1.0/300), "web", "")
		words := []string{"import", "export", "upload", "report", "invoice", "refund", "coupon", "basket", "review", "address", "search", "profile"}
		for i := range all {
			word := func() string { return words[l.IntN(len(words))] }
			all[i].text = fmt.Sprint("ERROR ", word(), " ", word(), " broke the ", word(), " ", word())
		}
		return all
	}
	m := learn(l.shop(0, 6*time.Hour), tail(0, 6*time.Hour))
	w := newWatch(m, Options{}).see(l.shop(today, today+6*time.Hour), tail(today, today+6*time.Hour))
	assert.Empty(t, w.told())

	later := today + 7*time.Hour
	w.see(l.shop(later, later+time.Hour), once(later+time.Minute, "pay", "ERROR ledger checksum mismatch"),
		l.byChance(later+30*time.Minute, later+time.Hour, steady(0.5), "web", "ERROR template is corrupt"))
	assert.Equal(t, []string{"new_error pay", "fault web"}, w.told(), "a quiet service's first error, and the noisy one's outage")
}

func TestATimerDoesNotSurgeAtNight(t *testing.T) {
	l := newLogs(1)
	logs := func(from, to time.Duration) []entry {
		return inOrder(l.web(from, to, daily(0.005, 2)), l.onTimer(from, to, 15*time.Second, "web", "WARN metrics push skipped"), l.onTimer(from, to, 5*time.Second, "web", "health checked"))
	}
	m := learn(logs(9*time.Hour, 17*time.Hour))
	w := newWatch(m, Options{}).see(logs(17*time.Hour, 26*time.Hour))
	assert.Empty(t, w.told())

	// The clock does not excuse a warning that fell with the traffic, though the day had as many.
	w.see(logs(26*time.Hour+time.Minute, 29*time.Hour), l.byChance(26*time.Hour+time.Minute, 29*time.Hour, steady(0.03), "web", "WARN cache lookup timed out"))
	assert.Equal(t, []string{"fault web"}, w.told())
}

func TestWhatTrainingShowsEveryNightIsNormalAtThatHour(t *testing.T) {
	l := newLogs(1)
	for name, c := range map[string]struct {
		job  func(at time.Duration) []entry
		want string
	}{
		"warnings": {func(at time.Duration) []entry {
			return l.byChance(at, at+5*time.Minute, steady(1), "web", "WARN cache lookup timed out")
		}, "fault web"},
		"durations": {func(at time.Duration) []entry {
			return l.byChance(at, at+10*time.Minute, steady(0.05), "web", "query took 2100ms", "query took 3400ms")
		}, "slow web"},
	} {
		day := func(start, jobAt time.Duration) []entry {
			var queries []string
			for ms := range 30 {
				queries = append(queries, fmt.Sprintf("query took %dms", 20+ms))
			}
			return inOrder(l.web(start, start+oneDay, steady(0.05)), l.byChance(start, start+oneDay, steady(0.05), "web", queries...), c.job(start+jobAt))
		}
		m := learn(day(0, 2*time.Hour), day(oneDay, 2*time.Hour), day(2*oneDay, 2*time.Hour))
		assert.Empty(t, newWatch(m, Options{}).see(day(today, 2*time.Hour+5*time.Minute)).told(), name)
		assert.Equal(t, []string{c.want}, newWatch(m, Options{}).see(day(today, 14*time.Hour)).told(), name)
	}
}

func TestOurOwnInputIsNoSilence(t *testing.T) {
	l := newLogs(1)
	t.Run("catching up, one file after another", func(t *testing.T) {
		w := newWatch(shopModel(), Options{}).see(l.shop(today, onset))
		w.arrival = func(e entry) time.Duration { return onset + (e.at-onset)/20 }
		assert.Empty(t, w.see(l.web(onset, end, steady(1))).told())
	})
	t.Run("a partition goes to another collector", func(t *testing.T) {
		all := without(l.shop(today, end), "pay", onset, end)
		for i := range all {
			if all[i].source == "pay" {
				all[i].stream = 7
			}
		}
		assert.Empty(t, newWatch(shopModel(), Options{}).see(all).told())
	})
	t.Run("after a restart, a source that has not come yet", func(t *testing.T) {
		assert.Empty(t, newWatch(shopModel(), Options{}).see(without(l.shop(today, end), "pay", today, end)).told())
	})
	t.Run("its file has ended", func(t *testing.T) {
		w := newWatch(shopModel(), Options{}).see(l.shop(today, onset))
		w.Forget("pay")
		assert.Empty(t, w.see(without(l.shop(onset, end), "pay", onset, end)).told())
	})
}

func TestAWrongTimeDoesNotBlindASource(t *testing.T) {
	l := newLogs(1)
	w := newWatch(shopModel(), Options{}).see(l.shop(today, onset))
	w.arrival = func(entry) time.Duration { return onset }
	w.see(once(onset+400*oneDay, "web", "page rendered"))
	w.arrival = nil
	assert.Empty(t, w.see(l.shop(onset, end)).told())
	w.see(l.shop(end+time.Minute, end+time.Hour), l.byChance(end+time.Minute, end+time.Hour, steady(0.3), "web", "WARN cache lookup timed out"))
	require.Equal(t, []string{"fault web"}, w.told())
	assert.WithinDuration(t, monday.Add(end), w.opened[0].FirstTime, 10*time.Minute)
}

func TestTeachingCoversActivity(t *testing.T) {
	l := newLogs(1)
	alarm := func(start time.Duration) []entry {
		return inOrder(l.shop(start, start+time.Hour), l.onTimer(start, start+time.Hour, 5*time.Second, "mailer", "ERROR template is corrupt"),
			l.byChance(start, start+time.Hour, steady(0.3), "web", "WARN cache lookup timed out"))
	}
	require.NotEmpty(t, newWatch(shopModel(), Options{}).see(alarm(today)).told())
	taught := learnWith(shopModel().Extend(), alarm(oneDay))
	assert.Empty(t, newWatch(taught, Options{}).see(alarm(today)).told())
	assert.Equal(t, []string{"silent mailer"}, newWatch(taught, Options{}).see(without(l.shop(today, end), "mailer", onset, end)).told(), "and it forgets nothing")

	byOneLine := learnWith(shopModel().Extend(), once(oneDay, "pay", "ERROR ledger checksum mismatch"))
	assert.Empty(t, newWatch(byOneLine, Options{}).see(l.shop(today, end), once(onset, "pay", "ERROR ledger checksum mismatch")).told())
}
