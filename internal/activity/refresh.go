package activity

import (
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// forgetAfter is for how long a source or a line stays normal after it was last written.
const forgetAfter = 40 * day

// A refresh takes recent counts into a profile. Nobody vouches for live traffic, so
// trouble stays as rare as it was: only plain lines, and the warnings of a new source,
// are learned.
type refresh struct {
	events  Events
	elapsed time.Duration
	// troubled is set if there was an outage, whose paces are not to be learned.
	troubled bool
	changed  bool
}

// Refresh returns a profile that has taken in the recent one, which numbers its events
// alike, and whether that has changed anything. Either may be nil.
func (p *Profile) Refresh(recent *Profile, events Events, elapsed time.Duration, troubled bool) (*Profile, bool) {
	if recent == nil {
		return p, false
	}
	if p == nil {
		p = newProfile(Profile{bin: recent.bin, seconds: recent.seconds})
	}
	r := refresh{events: events, elapsed: min(elapsed, day), troubled: troubled}
	fresh := p.clone()
	fresh.bin = max(p.bin, recent.bin)
	fresh.sources = slices.DeleteFunc(fresh.sources, func(s *Source) bool {
		if now := recent.byName[s.Name]; now != nil {
			r.source(s, now)
		} else if s.Name != "" {
			s.absent, r.changed = s.absent+r.elapsed, true
		}
		return s.absent > forgetAfter
	})
	for _, now := range recent.sources {
		if fresh.byName[now.Name] == nil {
			added := *now
			added.lines = slices.DeleteFunc(slices.Clone(now.lines), func(l *Line) bool { return r.mayNotJoin(p, l) })
			fresh.addSource(&added)
			r.changed = true
		}
	}
	return newProfile(*fresh), r.changed
}

// mayNotJoin reports whether a new source's line is trouble. Trouble that others are
// known to write is held to their rate.
func (r *refresh) mayNotJoin(p *Profile, l *Line) bool {
	severity := r.events.Severity(l.event)
	if like := p.busiest[l.event]; like != nil && severity > template.Plain {
		l.per, l.companion, l.surge, l.occasions = like.per, like.companion, like.surge, like.occasions
		return false
	}
	return severity > template.Warning
}

func (r *refresh) source(s, now *Source) {
	r.changed, s.absent = r.changed || s.absent > 0, 0
	if !r.troubled {
		s.lines = slices.DeleteFunc(s.lines, func(old *Line) bool { return !r.line(old, now) })
	}
	for _, l := range now.lines {
		if s.byEvent[l.event] == nil && r.events.Severity(l.event) == template.Plain {
			s.addLine(l)
			r.changed = true
		}
	}
	// A longer pause is learned bit by bit, since it may have been an outage. A week halves
	// the longest, so that weekends stay known.
	const growth = 4
	fade := math.Exp2(-float64(r.elapsed) / float64(7*day))
	r.changed = r.changed || now.rests.longest > s.rests.tooLong()
	s.rests.count += now.rests.count
	s.rests.longest = max(s.rests.longest*fade, min(now.rests.longest, growth*max(s.rests.longest, minBin.Seconds())))
	s.rests.missed = max(s.rests.missed*fade, min(now.rests.missed, growth*max(s.rests.missed, minShort)))
}

// line reports whether a line is to be kept.
func (r *refresh) line(old *Line, source *Source) bool {
	if r.events.Severity(old.event) > template.Plain {
		return true
	}
	now := source.byEvent[old.event]
	if now == nil {
		// One that should have come, and did not, has been taken out and is not to be missed.
		if old.absent += r.elapsed; old.per[bySource]*source.plain > minShort && old.occasions > 1 {
			old.occasions, r.changed = 1, true
		}
		return old.absent <= forgetAfter
	}
	// Its rates are replaced where they are surely others, or where more is now known of them.
	ratio, doubt := now.per[bySource]/old.per[bySource], drift*(1+3/math.Sqrt(now.records))
	isOther := ratio > doubt || ratio < 1/doubt || old.absent > 0 && old.occasions == 1
	if isOther || now.records > old.records {
		old.per, old.companion, old.records, old.timer, old.occasions = now.per, now.companion, now.records, now.timer, now.occasions
	}
	r.changed = r.changed || isOther || now.surge > threshold(old.surge)
	old.absent, old.surge, old.short = 0, max(old.surge, now.surge), max(old.short, now.short)
	return true
}
