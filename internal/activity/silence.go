package activity

import (
	"cmp"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
)

// presence is how a source's records have been arriving.
type presence struct {
	// heard is its latest record, which came at heardAt.
	heard   mark
	heardAt int64
	stream  uint64
	// rests has the recent pauses.
	rests  rests
	silent bool
}

func (s *source) hear(r *Record, flow *Flow) {
	if rest := seconds(flow.clock - s.heard.clock); rest > 0 && !s.silent {
		// The longest pause is remembered for hours, and the usual one for a few of its length.
		const longMemory, pauses = 6 * 3600, 10
		shortMemory := pauses * max(s.rests.usual(), 1)
		fade := shortMemory / (shortMemory + rest)
		s.rests.longest, s.rests.sum, s.rests.squares = s.rests.longest*longMemory/(longMemory+rest), s.rests.sum*fade, s.rests.squares*fade
		if flow.resumed.records < s.heard.records {
			s.rests.add(s.heard, flow.mark) // it is the source's own, and no interruption of ours
		}
		s.rests.addReal(seconds(flow.last - cmp.Or(s.heardAt, flow.last)))
	}
	s.heard, s.heardAt, s.stream, s.silent = flow.mark, flow.last, r.Stream, false
}

func (s *source) usualRest() time.Duration {
	rest := s.rests.usual()
	if s.usual != nil {
		rest = max(rest, s.usual.rests.usual())
	}
	return time.Duration(rest * float64(time.Second))
}

// tooLong returns the seconds from which a pause is a silence. As a source slows down, as
// at dusk, its longest pauses stretch with its usual ones.
func (s *source) tooLong() float64 {
	stretched := s.usual.rests
	lately := min(s.rests.usual(), s.rests.longest/2) // only the first has our own stalls in it
	stretched.longest *= max(1, lately/max(stretched.usual(), 0.5))
	return max(stretched.tooLong(), s.rests.tooLong())
}

// isExpected reports whether the source has come here often enough to be missed.
func (s *source) isExpected() bool {
	const leastRests = 3
	return s.usual != nil && s.name != "" && s.rests.count >= leastRests
}

// rest returns the seconds for which the source could have been heard and was not, and
// the records of others that came meanwhile.
func (w *Watcher) rest(s *source) (rest, missed float64) {
	from := s.heard
	if w.flow.resumed.clock > from.clock {
		from = w.flow.resumed
	}
	// If its stream has stopped too, it may just have been given to another collector.
	rest = seconds(w.flow.heard(s.stream) - from.clock)
	// While we catch up, the logs' time runs faster than ours, and sources take turns.
	const pace, slack = 3, 15
	if seconds(w.flow.written-s.heard.written) > pace*seconds(w.flow.last-s.heardAt)+slack {
		return 0, 0
	}
	return rest, float64(w.flow.records - from.records)
}

// Tick returns the findings that need no record. Call it about once a second.
func (w *Watcher) Tick() []Finding {
	w.findings = w.findings[:0]
	for _, s := range w.sources {
		if !s.isExpected() {
			continue
		}
		const leastMissed = 5
		rest, missed := w.rest(s)
		if !s.silent && (rest < s.tooLong() || missed < 2*s.usual.rests.missed+leastMissed || w.hearsOnlySome()) {
			continue
		}
		s.silent = true
		cause := finding.CauseOf(finding.Silence, s.name)
		w.findings = append(w.findings, Finding{
			Finding: finding.Finding{Kind: finding.Silence, Cause: cause}, ID: cause, Level: Raised, Source: s.name, Reason: s.silenceReason(),
			Time: max(s.time, w.flow.written), Began: s.time, Gap: s.usualRest(),
		})
	}
	// The busiest comes first, since the others may only have lost their work with it.
	slices.SortFunc(w.findings, func(a, b Finding) int { return busier(w.sources[a.Source], w.sources[b.Source]) })
	if w.flow.clock-w.sweptAt > int64(time.Minute) {
		w.sweptAt = w.flow.clock
		w.sweep()
	}
	return w.findings
}

func busier(a, b *source) int {
	rate := func(s *source) float64 { return s.usual.plain / max(s.usual.seconds, 1) }
	return cmp.Or(cmp.Compare(rate(b), rate(a)), cmp.Compare(a.name, b.name))
}

// hearsOnlySome reports whether many sources that write regularly have never come here.
// They then send to other collectors, and one that leaves may have moved there.
func (w *Watcher) hearsOnlySome() bool {
	var due, unheard int
	for _, usual := range w.Profile.sources {
		if usual.absent == 0 && usual.rests.tooLong() <= seconds(w.flow.clock-w.began) {
			due++
			if w.sources[usual.Name] == nil {
				unheard++
			}
		}
	}
	return unheard > 1 && 4*unheard > due
}

// A Complaint is a run of errors that say that something could not be reached.
type Complaint struct {
	Source string
	// Began is the time of the first, and Count their number.
	Began int64
	Count int
	// After has the line that came before each of the latest under its key, where that is known.
	After []*Line
	// Keyed is set if they are in sequences.
	Keyed bool
}

// Unanswered returns the source that should have answered a complainer, and that has not
// been heard since the complaints began. It is not sure while that may still be chance.
func (w *Watcher) Unanswered(c Complaint) (name string, sure bool) {
	var best *source
	for _, s := range w.sources {
		// The clocks of two hosts differ a little, and a source may have had a last word.
		const slack = int64(3 * time.Second)
		if !s.isExpected() || s.name == c.Source || s.time > c.Began+slack || seconds(c.Began-s.time) > s.usual.rests.tooLong() || !w.mayBeCalled(s, c) {
			continue
		}
		if best == nil || busier(s, best) < 0 {
			best = s
		}
	}
	if best == nil {
		return "", false
	}
	// Each complaint is a call that would have made it write, so a few of them say as
	// much as a long pause. Its records may come in batches, though.
	const leastCalls, leastRest = 5, 3
	rest, _ := w.rest(best)
	longest := max(best.usual.rests.longest, best.rests.longest)
	isCalled := c.Count >= leastCalls && w.Profile.called[best.name] && len(c.After) > 0
	return best.name, rest > leastRest && (rest > 1.25*longest || isCalled && rest > min(longest, 3*best.rests.usual()))
}

// mayBeCalled reports whether the complainer was about to call a source. If it failed
// at an earlier step, the source has merely lost its work.
func (w *Watcher) mayBeCalled(s *source, c Complaint) bool {
	var calls, others int
	for _, l := range c.After {
		if slices.Contains(l.calls, s.name) {
			calls++
		} else if l.inSequences {
			others++
		}
	}
	if caller := w.Profile.byName[c.Source]; calls+others == 0 && c.Keyed && caller != nil {
		// It failed before it wrote anything, so not at a call that it always announces.
		return !slices.ContainsFunc(caller.lines, func(l *Line) bool { return slices.Contains(l.calls, s.name) })
	}
	return calls >= others || !w.Profile.called[s.name]
}
