package incident

import (
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// An Observation is a closed sequence that a partition has examined.
type Observation struct {
	Partition *model.Partition
	Key       string
	Sequence  sequence.Sequence
	Findings  *finding.Findings
	// Time is when the sequence's last record was written.
	Time time.Time
	// Now is the clock by which incidents resolve.
	Now time.Time
}

// TimeOf returns when the step at a position was written.
func (o *Observation) TimeOf(at int) int64 {
	steps := o.Sequence.Steps
	if last := steps[len(steps)-1].Time; last != 0 && steps[at].Time != 0 {
		return o.Time.UnixNano() - max(0, last-steps[at].Time)
	}
	return o.Time.UnixNano()
}

// A struck signal has a finding in the sequence at hand.
type struck struct {
	*signal
	finding *finding.Finding
	time    int64
}

const (
	// A finding that is this common on a healthy day cannot be far more common.
	maxNull = 0.5
	// A vague finding sums up all causes and so is ahead of each. It waits this many
	// hits, so that they can name their incidents themselves.
	minVagueHits = 20
)

// Observe takes a closed sequence. It returns the gravest open incident that
// affects it, or empty strings.
func (t *Tracker) Observe(o Observation) (id string, kind Kind) {
	t.now, t.struck = o.Now, t.struck[:0]
	t.all.trials++
	for _, cause := range o.Findings.Contexts {
		if c := t.contexts[cause]; c != nil {
			c.trials++
		}
	}
	if len(o.Findings.List) == 0 {
		return "", ""
	}
	tr := t.traces.close(o.Key)
	tr.isClosed, tr.sources = true, len(o.Sequence.Sources)
	// The vague findings come last: what an incident explains says nothing about other causes.
	for _, vague := range [...]bool{false, true} {
		for i := range o.Findings.List {
			if f := &o.Findings.List[i]; f.Kind.Vague() == vague && (!vague || !t.isExplained(f)) {
				t.strike(&o, f, tr)
			}
		}
	}
	// A closed sequence has all its echoes, so there is nothing to wait for.
	if slices.ContainsFunc(t.struck, func(s struck) bool { return s.isDue() && s.incident == nil && !s.IsSymptom() }) {
		t.placeDue(0)
	}
	return t.affect(&o)
}

func (t *Tracker) isExplained(vague *finding.Finding) bool {
	if own := t.signals[vague.Cause]; own != nil && own.incident != nil {
		return false
	}
	return slices.ContainsFunc(t.struck, func(other struck) bool {
		return t.isAffected(other) && other.incident != nil && other.incident.mayExplain(vague)
	})
}

// strike gives a finding to its signal.
func (t *Tracker) strike(o *Observation, f *finding.Finding, tr *trace) {
	at := o.TimeOf(f.At)
	depth := slices.IndexFunc(o.Sequence.Steps, func(step sequence.Step) bool { return step.Source == o.Sequence.Steps[f.At].Source })
	tr.add(mark{f.Cause, at, keep(o.Sequence.SourceName(f.At)), depth})
	// Where activity has found the record odd too, the sequence only adds its share and its key.
	known := t.signals[f.Cause]
	isWatched := known != nil && known.records > 0
	if o.Partition.Window > 0 {
		if known != nil {
			t.struck = append(t.struck, struck{known, f, at})
		}
		return
	}
	null := f.Chance + (t.constants.Drift-1)*f.Normal + t.constants.NoiseShare
	if null >= maxNull && !isWatched || isHabit(o.Partition.Activity, f, at) {
		return
	}
	s := t.signalOf(f.Cause, activity.Rising)
	if s == nil || s.test.serial == t.all.trials {
		return
	}
	t.struck = append(t.struck, struck{s, f, at})
	if !isWatched {
		s.note(at, o.Now)
		s.Finding = *f
	}
	run := t.runTest(o, s, f, min(null, maxNull), at)
	if s.sequences++; !s.isDue() {
		s.sequences = min(s.sequences, run.hits)
	}
	level := t.levelOf(s, f, run, o.Partition, at)
	if isWatched {
		if level == activity.Raised && s.IncidentKind() == f.IncidentKind() {
			if at > s.last {
				s.note(at, o.Now)
			}
			s.reach(level, o.Now)
		}
		return
	}
	blames := o.Partition.Blame(o.Sequence, f, nil)
	s.remember(hit{trace: tr, key: keep(o.Key), blames: cast(nil, blames)})
	if !s.isDue() {
		s.followRun(run)
	}
	if level > s.level || level == activity.Raised && s.incident == nil {
		s.describe(o, f)
	}
	s.reach(level, o.Now)
	if s.level > 0 && t.watcher != nil {
		t.countStepLabels(s, o.Sequence, winner(blames))
	}
}

func isHabit(p *activity.Profile, f *finding.Finding, at int64) bool {
	return p.IsHabit(f.Cause, at) || f.IncidentKind() == Slow && p.IsHabit(finding.AnySlowness, at)
}

// followRun forgets the hits from before the run that has the most evidence.
func (s *signal) followRun(r *run) {
	s.began, s.firstAt, s.hits = r.began, r.firstAt, r.hits
	if r.hits <= latestHits {
		s.latest, s.votes = s.latest[max(0, len(s.latest)-r.hits):], nil
	}
	if r.hits == 1 {
		s.level, s.labels = 0, nil
	}
}

func (s *signal) describe(o *Observation, f *finding.Finding) {
	s.reason, s.id = o.Partition.Describe(o.Sequence, f), o.Partition.CommonCause(o.Sequence, f)
	if f.Kind.OfRecord() {
		s.name = o.Sequence.UnseenName(f.At)
		if event := o.Sequence.Steps[f.At].Event; event.Known() {
			s.name = o.Partition.Vocabulary.Name(event)
		}
	}
}

// isAffected reports whether the sequence at hand is part of the signal's spell.
func (t *Tracker) isAffected(s struck) bool {
	return s.isDue() && (t.isHigh(s.signal) || s.records > 0 && s.began <= s.time+int64(time.Second) && s.time <= s.last)
}

// affect counts the sequence in its incidents, and returns the gravest.
func (t *Tracker) affect(o *Observation) (id string, kind Kind) {
	t.struck = slices.DeleteFunc(t.struck, func(s struck) bool { return s.incident == nil || !t.isAffected(s) || !s.incident.isToldOf(s.signal) })
	slices.SortStableFunc(t.struck, func(a, b struck) int { return b.gravity() - a.gravity() })
	var fault *incident
	for _, s := range t.struck {
		i := s.incident
		if s.level == activity.First && s.tie < sure && Pages(i.Kind) && s.signal != i.lead {
			continue // a single error that only came at the same time
		}
		if fault != nil && fault != i && s.signal != i.lead {
			continue // a consequence that both can have
		}
		if fault == nil && i.Kind == Fault {
			fault = i
		}
		if s.records == 0 || s.time >= s.last {
			i.affect(s.signal, s.time, o.Now)
		}
		i.countSequence(o, t.all.trials)
		// A step that has become far worse takes over from the stall that opened the incident.
		if i.Kind == Slow && s.Kind == finding.SlowStep && s.test.best().hits >= settlingHits && s.lostEach() > 4*i.lostEach {
			s.describe(o, s.finding)
			i.follow(s.signal)
		}
		if !t.isIgnored(i) && rank(i.Kind) > rank(kind) {
			id, kind = i.ID, i.Kind
		}
	}
	return id, kind
}
