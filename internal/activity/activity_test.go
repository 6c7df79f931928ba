package activity

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// What activity tells of whole systems is tested in package incident.

var dawn = time.Date(2026, time.March, 2, 6, 0, 0, 0, time.UTC).UnixNano()

func after(d time.Duration) int64 { return dawn + int64(d) }

// The events of the vocabulary.
const (
	rendered template.ID = iota
	checked
	timedOut
)

func vocabulary(t *testing.T) *template.Vocabulary {
	miner, err := template.NewMiner(template.Spec{})
	require.NoError(t, err)
	for _, text := range []string{"page rendered", "health checked", "WARN lookup timed out"} {
		_, err := miner.Add(logtext.Message{Text: text})
		require.NoError(t, err)
	}
	v, _ := miner.Freeze()
	return v
}

func same(event template.ID) (template.ID, bool) { return event, true }

// traffic has pages by chance, a timer, and a warning that comes in bursts of some size.
func traffic(seed uint64, from, to time.Duration, burst int, visit func(*Record)) {
	random, nextCheck := rand.New(rand.NewPCG(seed, 0)), from
	for at := from; at < to; at += time.Duration(random.ExpFloat64() * float64(time.Second)) {
		for ; nextCheck <= at; nextCheck += 10 * time.Second {
			visit(&Record{Source: "web", Event: checked, Time: after(nextCheck), Count: 1})
		}
		visit(&Record{Source: "web", Event: rendered, Time: after(at), Count: 1})
		if random.IntN(100*burst) == 0 {
			for range burst {
				visit(&Record{Source: "web", Event: timedOut, Time: after(at), Count: 1})
			}
		}
	}
}

func encoded(p *Profile) []byte {
	var w wire.Writer
	p.Write(&w)
	return w.Data
}

// At the real limit an alarm is too rare to count, so the bound is checked at a lower one.
func TestATrendKeepsItsBound(t *testing.T) {
	const records, low = 300_000, 3.5
	random, alarms := rand.New(rand.NewPCG(1, 1)), 0
	var tr trend
	for range records {
		next := step{records: 1, weight: 1, bins: math.Inf(1), expected: exposure{random.ExpFloat64(), unexplained, unexplained, unexplained, unexplained}}
		if tr.add(&next, low).evidence >= low {
			alarms, tr = alarms+1, trend{}
		}
	}
	assert.Positive(t, alarms)
	// A run begins at a record, which it gets for nothing.
	assert.Less(t, float64(alarms), (rises[0]+rises[1]+rises[2])*records*math.Pow(10, -low))
}

func TestOneExplanationIsEnough(t *testing.T) {
	evidence := func(expected exposure) (most float64) {
		var tr trend
		for range 100 {
			most = max(most, tr.add(&step{records: 1, weight: 1, bins: 1, expected: expected}, limit).evidence)
		}
		return most
	}
	assert.InDelta(t, limit, evidence(exposure{0.01, 0.01, 0.01, 0.01, 0.01}), tolerance)
	for k := range explanations {
		expected := exposure{0.01, 0.01, 0.01, 0.01, 0.01}
		expected[k] = 1
		assert.Less(t, evidence(expected), risingPart*limit, "explanation %d", k)
	}
}

func TestTrainingTellsTimersFromTraffic(t *testing.T) {
	l := NewLearner(&Flow{})
	traffic(1, 0, time.Hour, 1, l.Add)
	web := l.Train(vocabulary(t), same).byName["web"]
	assert.True(t, web.byEvent[checked].timer)
	assert.False(t, web.byEvent[rendered].timer)
	assert.InEpsilon(t, 0.1, web.byEvent[checked].per[byClock], 0.01)
	assert.InEpsilon(t, 0.01, web.byEvent[timedOut].per[byDemand], 0.4)
}

func TestBurstsLikeThoseOfTrainingAreNoSurge(t *testing.T) {
	raised := func(trained, live, room int) bool {
		l, v := NewLearner(&Flow{}), vocabulary(t)
		l.Room = room
		traffic(1, 0, 8*time.Hour, trained, l.Add)
		require.LessOrEqual(t, l.cells, room)
		w, found := NewWatcher(&Flow{}), false
		w.Use(Model{Profile: l.Train(v, same), Vocabulary: v})
		traffic(2, day, day+8*time.Hour, live, func(r *Record) {
			for _, f := range w.Observe(r, r.Time) {
				found = found || f.Level == Raised
			}
		})
		return found
	}
	for _, room := range []int{DefaultRoom, 2000} {
		assert.False(t, raised(20, 20, room), "room %d", room)
		assert.True(t, raised(1, 20, room), "room %d", room)
	}
}

func TestAProfileIsStoredWhole(t *testing.T) {
	l, v := NewLearner(&Flow{}), vocabulary(t)
	traffic(1, 0, time.Hour, 1, l.Add)
	habits := Habits{}
	habits.Note(finding.AnySlowness, []Spell{{after(0), after(Slot)}, {after(day), after(day + Slot)}}, 2*day)
	profile := l.Train(v, same).WithHabits(habits)
	data := encoded(profile)

	r := wire.NewReader(data)
	assert.Equal(t, profile, Read(r, v.Len()))
	require.NoError(t, r.Close())
	for size := range data {
		r := wire.NewReader(data[:size])
		Read(r, v.Len())
		require.Error(t, r.Close(), "cut at %d", size)
	}
	r = wire.NewReader(data)
	Read(r, 1)
	assert.Error(t, r.Close(), "an event that the vocabulary lacks")
}

func TestAHabitTakesSeveralDays(t *testing.T) {
	at := func(days ...time.Duration) (spells []Spell) {
		for _, d := range days {
			spells = append(spells, Spell{after(d * day), after(d*day + Slot)})
		}
		return spells
	}
	for name, c := range map[string]struct {
		spells  []Spell
		trained time.Duration
		is      bool
	}{
		"once":                      {at(1), 3 * day, false},
		"on two days of three":      {at(0, 2), 3 * day, true},
		"on two days of a month":    {at(3, 20), 30 * day, false},
		"twice in one night":        {append(at(0), Spell{after(Slot), after(2 * Slot)}), 3 * day, false},
		"nearly all day, every day": {[]Spell{{after(0), after(20 * time.Hour)}, {after(day), after(day + 20*time.Hour)}}, 2 * day, false},
	} {
		habits := Habits{}
		habits.Note(1, c.spells, c.trained)
		assert.Equal(t, c.is, habits.has(1, after(40*day-Slot)), name)
		assert.False(t, habits.has(1, after(40*day+3*time.Hour)), name)
		assert.False(t, habits.has(2, after(40*day)), name)
	}
}

func TestARefreshConservesTrouble(t *testing.T) {
	v, trained, recent := vocabulary(t), NewLearner(&Flow{}), NewLearner(&Flow{})
	traffic(1, 0, time.Hour, 1, trained.Add)
	traffic(2, day, day+2*time.Hour, 1, func(r *Record) {
		if r.Event == timedOut {
			r.Count = 50
		}
		recent.Add(r)
	})
	before := trained.Train(v, same)
	stored := encoded(before)
	fresh, _ := before.Refresh(recent.Train(v, same), v, 2*time.Hour, false)
	assert.Equal(t, before.byName["web"].byEvent[timedOut], fresh.byName["web"].byEvent[timedOut])
	assert.Equal(t, stored, encoded(before), "a profile is immutable")
}

func TestAWatcherKeepsToItsLimits(t *testing.T) {
	l, v := NewLearner(&Flow{}), vocabulary(t)
	traffic(1, 0, time.Hour, 1, l.Add)
	w := NewWatcher(&Flow{})
	w.Use(Model{Profile: l.Train(v, same), Vocabulary: v})
	unseen := v.Match(logtext.Message{Text: "cart loaded"})
	for i := range 3 * MaxLines {
		r := &Record{Source: fmt.Sprint("pod-", i%(2*MaxSources)), Event: unseen ^ template.ID(i), Time: after(day + time.Duration(i)*time.Microsecond), Count: 1}
		w.Observe(r, r.Time)
	}
	assert.Len(t, w.sources, MaxSources)
	assert.LessOrEqual(t, w.Size(), MaxSources+MaxLines+maxValues)

	// What is idle makes room again.
	traffic(2, day+time.Minute, day+10*time.Minute, 1, func(r *Record) {
		w.Observe(r, r.Time)
		w.Tick()
	})
	assert.Equal(t, []string{"web"}, slices.Collect(maps.Keys(w.sources)))
}
