package activity

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Profile is what the sources of healthy logs write, and how often. It is immutable.
type Profile struct {
	// bin is the span within which training could not tell a burst from a steady flow.
	bin time.Duration
	// seconds is how long training lasted.
	seconds float64
	sources []*Source // by name
	habits  Habits

	byName map[string]*Source
	// busiest has, by event, the line that stands in where a new source writes it.
	busiest map[template.ID]*Line
	// called has the sources that take part in the sequences of others.
	called map[string]bool
	// plain counts the plain records of all sources.
	plain float64
}

// Source is what one source usually writes.
type Source struct {
	Name  string
	lines []*Line // by event
	// seconds is for how long it was watched, and plain counts its plain records in that time.
	seconds, plain float64
	// instances is how many pods or hosts ran it at a time.
	instances float64
	// oneOffs counts the times that it wrote an error that never came again.
	oneOffs float64
	rests   rests
	// absent is for how long refreshes have not heard of it.
	absent time.Duration

	byEvent map[template.ID]*Line
}

// Line is an event of one source.
type Line struct {
	event   template.ID
	records float64
	// per is the line's records for each unit of an explanation.
	per       exposure
	companion template.ID
	// timer is set if it comes more evenly than chance would have it.
	timer bool
	// occasions counts the bins that had it.
	occasions int
	// surge and short are the most evidence of a rise, and of a fall, in healthy logs.
	surge, short float64
	// calls names the sources that often write the next record of its sequence.
	calls []string
	// inSequences is set if it was seen to have a next record at all.
	inSequences bool
	// absent is for how long refreshes have not seen it.
	absent time.Duration
}

func newProfile(p Profile) *Profile {
	p.byName, p.busiest, p.called, p.plain = map[string]*Source{}, map[template.ID]*Line{}, map[string]bool{}, 0
	slices.SortFunc(p.sources, func(a, b *Source) int { return cmp.Compare(a.Name, b.Name) })
	for _, s := range p.sources {
		p.byName[s.Name], p.plain = s, p.plain+s.plain
		s.byEvent = make(map[template.ID]*Line, len(s.lines))
		slices.SortFunc(s.lines, func(a, b *Line) int { return cmp.Compare(a.event, b.event) })
		for _, l := range s.lines {
			s.byEvent[l.event] = l
			if other := p.busiest[l.event]; other == nil || l.per[byClock] > other.per[byClock] {
				p.busiest[l.event] = l
			}
			for _, name := range l.calls {
				p.called[name] = true
			}
		}
	}
	return &p
}

// Sources returns the sources in order of their names. A profile may be nil.
func (p *Profile) Sources() []*Source {
	if p == nil {
		return nil
	}
	return p.sources
}

// Duration returns how much time the training logs covered.
func (p *Profile) Duration() time.Duration { return time.Duration(p.seconds * float64(time.Second)) }

// Records returns how many records of the source training saw.
func (s *Source) Records() (records int) {
	for _, l := range s.lines {
		records += int(l.records)
	}
	return records
}

// Has reports whether some source writes an event.
func (p *Profile) Has(event template.ID) bool { return p != nil && p.busiest[event] != nil }

// HasSource reports whether training saw a source, or could not tell sources apart.
func (p *Profile) HasSource(name string) bool {
	return p != nil && (p.byName[sourceName(name)] != nil || name == "" || p.byName[""] != nil && len(p.sources) == 1)
}

// IsHabit reports whether training showed a cause at this time of day, on several days.
func (p *Profile) IsHabit(cause finding.Cause, at int64) bool {
	return p != nil && p.habits.has(cause, at)
}

// Seconds returns for how long the training sequences came, or zero without a profile.
func (p *Profile) Seconds() float64 {
	if p == nil {
		return 0
	}
	return max(p.seconds, minSeconds)
}

// minSeconds is the least time that any logs are taken to stand for. A rate over less,
// such as that of one request or of a backlog without times, would excuse anything.
const minSeconds = 600

// How many times its rate in training a line may have on a healthy day. A plain line
// tells of no trouble, so it gets more room.
const (
	drift      = 2
	plainDrift = 4
)

const (
	// strayRate is the records a second that any line may have.
	strayRate = 1.0 / 1800
	// strayShare is the share of its source's records that a line below an error may have.
	strayShare = 0.002
	// strayErrorShare is that for an error.
	strayErrorShare = 0.00001
)

// allowed returns the most that a healthy day may have of a line, for each unit of each
// explanation. Training saw so many records of it, in so many seconds and plain records.
func allowed(per exposure, records, seconds, plain float64, severity template.Severity) exposure {
	factor, stray := float64(drift), strayShare
	if severity == template.Plain {
		factor = plainDrift
	} else if severity >= template.Failure {
		stray = strayErrorShare
	}
	factor += 2 / math.Sqrt(max(records, 1)) // two standard errors
	for k := range per {
		if per[k] > 0 {
			per[k] *= factor
		}
	}
	// By the rule of three, what training never showed may still come 3 times in as long.
	per[byClock] = max(per[byClock], 0) + 3/max(seconds, minSeconds) + strayRate
	per[bySource] = max(per[bySource], 0) + 3/max(plain, minPlain) + stray
	return per
}

// minPlain keeps the rule of three from excusing everything in a source that seldom writes.
const minPlain = 1000

// never is the rates of a line that training did not have.
var never = exposure{byDemand: unexplained, byAll: unexplained, byCompanion: unexplained}

// threshold returns the evidence that raises a finding, given the most that was healthy.
func threshold(healthy float64) float64 { return limit + 2*healthy }
