package activity

import (
	"cmp"
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Teach returns a profile that finds normal all that either does. Both number their
// events alike, and either may be nil.
func (p *Profile) Teach(taught *Profile) *Profile {
	if p == nil || taught == nil {
		return cmp.Or(p, taught)
	}
	both := p.clone()
	both.bin, both.seconds = max(p.bin, taught.bin), p.seconds+taught.seconds
	for cause, usual := range taught.habits {
		both.habits.add(cause, usual)
	}
	for _, more := range taught.sources {
		s := both.byName[more.Name]
		if s == nil {
			both.addSource(more)
			continue
		}
		s.seconds, s.plain, s.oneOffs, s.absent = s.seconds+more.seconds, s.plain+more.plain, s.oneOffs+more.oneOffs, 0
		s.rests.longest, s.rests.missed = max(s.rests.longest, more.rests.longest), max(s.rests.missed, more.rests.missed)
		for _, l := range more.lines {
			if known := s.byEvent[l.event]; known != nil {
				known.widen(l)
			} else {
				s.addLine(l)
			}
		}
	}
	return newProfile(*both)
}

// widen allows what another run had of the line, as far as that cannot be chance.
func (l *Line) widen(other *Line) {
	sure := max(0, 1-2/math.Sqrt(other.records))
	for k, per := range other.per {
		if k != byCompanion || l.companion == other.companion {
			if l.per[k] > 0 && per > 0 {
				l.per[k] = max(l.per[k], sure*per)
			}
		}
	}
	l.records, l.occasions = l.records+other.records, l.occasions+other.occasions
	l.surge, l.short = max(l.surge, other.surge), max(l.short, other.short)
}

// Renumber returns the profile under other numbers for its events. Those that have none are left out.
func (p *Profile) Renumber(number func(template.ID) (template.ID, bool)) *Profile {
	if p == nil {
		return nil
	}
	other := p.clone()
	for _, s := range other.sources {
		s.lines = slices.DeleteFunc(s.lines, func(l *Line) bool {
			var kept bool
			if l.companion, kept = number(l.companion); !kept {
				l.companion, l.per[byCompanion] = 0, unexplained
			}
			l.event, kept = number(l.event)
			return !kept
		})
	}
	return newProfile(*other)
}

// WithHabits returns the profile with more habits.
func (p *Profile) WithHabits(habits Habits) *Profile {
	if p == nil || len(habits) == 0 {
		return p
	}
	more := p.clone()
	for _, cause := range habits.causes() {
		more.habits.add(cause, habits[cause])
	}
	return more
}

func (p *Profile) clone() *Profile {
	c := Profile{bin: p.bin, seconds: p.seconds, habits: Habits{}}
	for cause, usual := range p.habits {
		c.habits[cause] = usual
	}
	for _, s := range p.sources {
		c.addSource(s)
	}
	return newProfile(c)
}

// addSource adds a copy.
func (p *Profile) addSource(s *Source) {
	if len(p.sources) == MaxSources {
		return
	}
	added := *s
	added.lines = nil
	for _, l := range s.lines {
		added.addLine(l)
	}
	p.sources = append(p.sources, &added)
}

// addLine adds a copy.
func (s *Source) addLine(l *Line) {
	if added := *l; len(s.lines) < MaxLines {
		s.lines = append(s.lines, &added)
	}
}
