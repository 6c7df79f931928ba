package timing

import (
	"math"
	"sync"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// True slowness lengthens the whole request, and skew does not. If the bank's clock is
// 3 s ahead, the call to it seems 3 s late, but its answer comes 3 s early. So a step from
// one clock to another is only late by what the way back has no time to spare for.
type skews struct {
	clocks sequence.Clocks
	count  int
	// spare has, from each clock to each, the least by which a step stayed under its limit.
	spare [sequence.MaxClocks][sequence.MaxClocks]time.Duration
}

const noStep = time.Duration(math.MaxInt64)

var spareSkews = sync.Pool{New: func() any { return &skews{} }}

func (t *table) skewsOf(steps []sequence.Step) *skews {
	s := spareSkews.Get().(*skews)
	s.clocks.Read(steps)
	s.count = 0
	for _, clock := range s.clocks.Of {
		s.count = max(s.count, clock+1)
	}
	for a := range s.count {
		for b := range s.count {
			s.spare[a][b] = noStep
		}
	}
	from := -1
	for to := range steps {
		if steps[to].Time == 0 || steps[to].Event >= template.ID(len(t.quick)) {
			continue
		}
		if from >= 0 && s.clocks.Of[from] != s.clocks.Of[to] {
			a, b, spare := &steps[from], &steps[to], &s.spare[s.clocks.Of[from]][s.clocks.Of[to]]
			*spare = min(*spare, t.paceOf(grammar.Symbol(a.Event), grammar.Symbol(b.Event)).limit-time.Duration(b.Time-a.Time))
		}
		from = to
	}
	return s
}

func (s *skews) release() {
	if s != nil {
		spareSkews.Put(s)
	}
}

// most returns how far one step's clock may be ahead of that of the step before it: the
// least time to spare on any way back. It is zero if there is no way back to say.
func (s *skews) most(from, to int) time.Duration {
	var least [sequence.MaxClocks]time.Duration
	var done [sequence.MaxClocks]bool
	for clock := range s.count {
		least[clock] = noStep
	}
	least[s.clocks.Of[to]] = 0
	for {
		at := -1
		for clock := range s.count {
			if !done[clock] && least[clock] != noStep && (at < 0 || least[clock] < least[at]) {
				at = clock
			}
		}
		switch at {
		case -1:
			return 0
		case s.clocks.Of[from]:
			return max(0, least[at])
		}
		done[at] = true
		for next, spare := range s.spare[at][:s.count] {
			if spare != noStep && !done[next] {
				least[next] = min(least[next], least[at]+spare)
			}
		}
	}
}
