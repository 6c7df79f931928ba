package incident

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
)

// Watch takes a record as it arrives, at now. The model must have a profile. It returns
// the findings, which are valid until the next call, and the open incident that the record is part of, if any.
func (t *Tracker) Watch(m activity.Model, r *activity.Record, now time.Time) (findings []activity.Finding, id string) {
	if t.watcher == nil {
		t.watcher = activity.NewWatcher(t.options.Flow)
	}
	t.watcher.Use(m)
	t.now, t.watchedAt = now, now
	findings = t.watcher.Observe(r, now.UnixNano())
	for i := range findings {
		f := &findings[i]
		if f.Records == 0 {
			t.take(f, nil) // it is about another line, which is absent
		} else if s := t.take(f, r); s != nil && s.incident != nil && s.incident.isToldOf(s) && !t.isIgnored(s.incident) {
			id = s.incident.ID
		}
	}
	return findings, id
}

// Announce takes a record of a partition that the model lacks, which came at now.
func (t *Tracker) Announce(name string, r *activity.Record, now time.Time) {
	cause := finding.CauseOf(finding.NewSource, name)
	f := activity.Finding{
		Finding: finding.Finding{Kind: finding.NewSource, Cause: cause}, ID: cause, Level: activity.Raised,
		Source: r.Source, Time: r.Time, Began: r.Time, Records: r.Count, Share: 1,
	}
	if s := t.signals[cause]; s != nil {
		f.Reason = s.reason
	} else {
		f.Reason = activity.NewSourceReason(name)
	}
	t.now = now
	t.take(&f, r)
}

// Forget stops expecting a source, as when its file has ended.
func (t *Tracker) Forget(source string) {
	if t.watcher != nil {
		t.watcher.Forget(source)
	}
}

// take gives a finding of activity to its signal. The record may be nil.
func (t *Tracker) take(f *activity.Finding, r *activity.Record) *signal {
	s := t.signalOf(f.Cause, f.Level)
	if s == nil {
		return nil
	}
	s.note(f.Time, t.now)
	if s.level < activity.Raised || s.name == "" {
		// The run may have begun well before it was first worth a finding.
		s.Finding, s.id, s.name, s.reason, s.rest = f.Finding, f.ID, f.Name, f.Reason, f.Gap
		if s.home == nil && (!s.isDue() || f.Began < s.began) {
			s.began, s.hits, s.records = f.Began, max(s.hits, f.Records), max(s.records, f.Records-countOf(r))
		}
	}
	s.reach(f.Level, t.now)
	s.share, s.records = f.Share, s.records+countOf(r)

	h := hit{after: f.After, came: t.now}
	if r != nil && r.KeyHash != 0 {
		h.trace = t.traces.of(r.Key, f.Time)
		h.trace.add(mark{cause: f.Cause, time: f.Time, source: f.Source})
	}
	if r != nil {
		s.countLabels(f.Source, r.Labels)
		t.statement.hear(s, f, r)
	}
	if s.hasRoomFor(t.now) {
		if h.blames = finding.Vote(nil, f.Source, 1); r != nil {
			h.key = keep(r.Key)
		}
		s.remember(h)
	}
	if i := s.incident; i != nil && (f.Level > activity.Rising || t.isHigh(s)) {
		i.affect(s, f.Time, t.now)
		if r != nil && i.isToldOf(s) {
			i.Records += r.Count
			i.addExample(r.Key)
		}
	}
	return s
}

func countOf(r *activity.Record) int {
	if r == nil {
		return 0
	}
	return r.Count
}
