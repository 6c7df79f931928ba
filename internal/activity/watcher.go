package activity

import (
	"strings"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Model is what live records are held against.
type Model struct {
	Profile    *Profile
	Vocabulary *template.Vocabulary
	// OtherSources is set if live records name their sources by another field than
	// training did. An unknown name is then no new service.
	OtherSources bool
}

// Watcher follows the records of one partition of one tenant. It knows lines by their
// words, so it carries on when the model is replaced. It is not safe for concurrent use.
type Watcher struct {
	Model
	flow *Flow

	sources map[string]*source
	latest  *source
	// lines counts the lines, values and label sets that are followed.
	lines int
	// plain counts the plain records of all sources.
	plain    float64
	previous previousLines[line]
	// began is the flow's clock at the first record.
	began    int64
	sweptAt  int64
	findings []Finding
}

// A source is the live state of one.
type source struct {
	name string
	// usual is nil if training never saw the source.
	usual   *Source
	byEvent map[template.ID]*line
	byCause map[finding.Cause]*line
	// unseen counts the lines that training did not have, and mayFall has those that could be missed.
	unseen  int
	mayFall []*line

	// time is that of its newest record. lateSince is when its records began to be far older.
	time, lateSince int64
	// had counts what explains its lines. The place of the companion is not used.
	had exposure
	// bin is the current one, and hadAtBin what it had when that began.
	bin      int64
	hadAtBin exposure

	labels labelCounts
	// scale is how many times as many instances run as in training.
	scale float64

	presence
	newErrors newErrors
	// known counts its records whose events training saw, from any source.
	known float64
	// arrival announces a source that training never saw.
	arrival *line
}

// NewWatcher returns one that has seen nothing. The watchers of a tenant share a flow.
func NewWatcher(flow *Flow) *Watcher { return &Watcher{flow: flow, sources: map[string]*source{}} }

// Size returns how many sources, lines, values and label sets are followed. Each takes
// under 1 kB.
func (w *Watcher) Size() int { return len(w.sources) + w.lines }

// Use makes a model the one that records are read with from now on.
func (w *Watcher) Use(m Model) {
	if m == w.Model {
		return
	}
	w.Model = m
	for _, s := range w.sources {
		s.usual, s.mayFall = m.Profile.byName[s.name], nil
		clear(s.byEvent)
	}
}

// Observe takes a record that came at now. The findings are valid until the next call.
func (w *Watcher) Observe(r *Record, now int64) []Finding {
	w.findings = w.findings[:0]
	w.flow.add(r, now)
	s := w.sourceOf(r)
	if s == nil {
		return nil
	}
	s.hear(r, w.flow)
	w.advance(s, r.Time)
	l := w.lineOf(s, r)
	if l == nil {
		return w.findings
	}
	records := float64(r.Count)
	if !l.isNew {
		s.known += records
	}
	l.records, l.inBin = l.records+records, l.inBin+records
	if l.Severity == template.Plain {
		w.plain, s.had[bySource] = w.plain+records, s.had[bySource]+records
		if l.usual == nil || !l.usual.timer {
			s.had[byDemand] += records
		}
	}
	w.lines += s.labels.add(r.Labels, s.time, l.Severity == template.Plain, w.lines < MaxLines)
	if !l.isTaught {
		w.judge(s, l, r)
	}
	for _, value := range r.Values {
		if value == 0 || l.isTaught {
			break
		}
		if v := w.valueOf(s, l, value); v != nil {
			w.judge(s, v, r)
		}
	}
	if w.isNew(s) {
		w.announce(s, r)
	}
	if r.KeyHash != 0 && len(w.Profile.called) > 0 {
		if before := w.previous.swap(r, l); before != nil {
			for i := range w.findings {
				w.findings[i].After = before.usual
			}
		}
	}
	return w.findings
}

func (w *Watcher) sourceOf(r *Record) *source {
	name := sourceName(r.Source)
	if w.latest != nil && w.latest.name == name {
		return w.latest
	}
	s := w.sources[name]
	if s == nil && len(w.sources) < MaxSources {
		if len(w.sources) == 0 {
			w.began = w.flow.clock
		}
		s = &source{
			name: strings.Clone(name), usual: w.Profile.byName[name], time: r.Time, bin: r.Time / int64(w.Profile.bin), scale: 1,
			byEvent: map[template.ID]*line{}, byCause: map[finding.Cause]*line{}, presence: presence{heard: w.flow.mark},
		}
		w.sources[s.name] = s
	}
	w.latest = s
	return s
}

// advance moves a source's clock to a record's time. An older record counts as if it
// were the newest. If all are far older for a while, the newest had a wrong time.
func (w *Watcher) advance(s *source, to int64) {
	const late, patience = int64(time.Minute), int64(10 * time.Second)
	switch {
	case to >= s.time:
		s.had[byClock] += seconds(to-s.time) * max(s.scale, 1)
		s.time, s.lateSince = to, 0
	case to > s.time-late:
		s.lateSince = 0
	case s.lateSince == 0:
		s.lateSince = to
	case to-s.lateSince > patience:
		s.time, s.lateSince = to, 0
	}
	if bin := s.time / int64(w.Profile.bin); bin != s.bin {
		w.findFalls(s)
		s.bin, s.hadAtBin = bin, s.had
		if s.usual != nil {
			s.scale = s.labels.instances(s.time) / max(s.usual.instances, 1)
		}
	}
}

// findFalls ends a source's bin.
func (w *Watcher) findFalls(s *source) {
	had := exposure{byClock: w.Profile.bin.Seconds() * min(s.scale, 1)}
	had[bySource], had[byDemand] = s.had[bySource]-s.hadAtBin[bySource], s.had[byDemand]-s.hadAtBin[byDemand]
	for _, l := range s.mayFall {
		records := l.inBin
		l.inBin = 0
		// A line that has never come here may be written where another collector listens.
		if l.records < minShort || had[bySource] == 0 {
			continue
		}
		l.fall.add(records, l.usual.leastExpected(&had), s.bin*int64(w.Profile.bin), minShort+3*l.usual.short)
		if l.fall.raised {
			cause := finding.Fall.In(l.Cause)
			w.findings = append(w.findings, Finding{
				Finding: finding.Finding{Kind: finding.Fall, Cause: cause, Normal: min(1, l.usual.per[bySource])}, ID: cause,
				Level: Raised, Source: s.name, Name: l.name, Reason: l.fallReason(), Time: s.time, Began: l.fall.began,
			})
		}
	}
}

func (w *Watcher) isNew(s *source) bool {
	return s.usual == nil && !w.OtherSources && !w.Profile.HasSource(s.name)
}

// announce reports a source that training never saw, once it has written a few records.
func (w *Watcher) announce(s *source, r *Record) {
	const leastRecords = 5
	if s.arrival == nil {
		s.arrival = &line{reason: NewSourceReason(s.name)}
	}
	if s.time-s.arrival.last > int64(Slot) {
		s.arrival.first, s.arrival.records = s.time, 0 // a program that runs now and then is no service
	}
	s.arrival.last = s.time
	if s.arrival.records += float64(r.Count); s.arrival.records >= leastRecords {
		cause := finding.CauseOf(finding.NewSource, s.name)
		w.findings = append(w.findings, Finding{
			Finding: finding.Finding{Kind: finding.NewSource, Cause: cause}, ID: cause, Level: Raised,
			Source: s.name, Reason: s.arrival.reason, Time: s.time, Began: s.arrival.first, Records: int(s.arrival.records), Share: 1,
		})
	}
}

// Forget stops expecting a source, as when its file has ended.
func (w *Watcher) Forget(name string) {
	if s := w.sources[sourceName(name)]; s != nil {
		s.presence = presence{heard: w.flow.mark}
	}
}

// sweep drops what has long been idle. With no room left, that is what is idle for a minute.
func (w *Watcher) sweep() {
	idle := int64(day)
	if w.lines >= MaxLines || len(w.sources) >= MaxSources {
		idle = int64(time.Minute)
	}
	w.lines, w.latest = 0, nil
	for name, s := range w.sources {
		if rest := w.flow.clock - s.heard.clock; rest > int64(day) || s.usual == nil && rest > idle {
			delete(w.sources, name)
			continue
		}
		s.dropIdle(idle)
		w.lines += s.labels.sweep(s.time)
		for _, l := range s.byCause {
			w.lines += 1 + len(l.values)
		}
	}
}

func (s *source) dropIdle(idle int64) {
	if s.unseen >= maxUnseen {
		idle = int64(time.Minute)
	}
	s.unseen = 0
	for cause, l := range s.byCause {
		switch {
		case l.usual != nil:
		case s.time-l.last > idle:
			delete(s.byCause, cause)
			if s.byEvent[l.event] == l {
				delete(s.byEvent, l.event)
			}
		default:
			s.unseen++
		}
		for kind, v := range l.values {
			if s.time-v.last > idle {
				delete(l.values, kind)
			}
		}
	}
}
