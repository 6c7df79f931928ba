package incident

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// Tracker follows the findings of one partition of one tenant. It knows findings by
// their words, so it carries on when the model is replaced. It is not safe for
// concurrent use.
type Tracker struct {
	options   Options
	constants Constants
	// now is that of the latest call.
	now time.Time

	// watcher is nil until the first record, and watchedAt is when the latest came.
	watcher   *activity.Watcher
	watchedAt time.Time
	statement statement

	all      counter // every sequence
	contexts map[finding.Cause]*counter
	struck   []struck
	traces   traces
	// counted is the partition that was trained on so many sequences.
	counted *model.Partition
	trained float64

	// isFlushing is set while nothing more is waited for.
	isFlushing bool

	signals map[finding.Cause]*signal
	made    int64
	open    []*incident
	past    map[finding.Cause]past
	due     []Report
}

// NewTracker returns a tracker that has seen nothing.
func NewTracker(options Options) *Tracker { return NewTrackerWith(options, DefaultConstants()) }

// NewTrackerWith is for the evaluation.
func NewTrackerWith(options Options, constants Constants) *Tracker {
	options.ResolveAfter, options.Flow = cmp.Or(options.ResolveAfter, DefaultResolveAfter), cmp.Or(options.Flow, &activity.Flow{})
	return &Tracker{
		options: options, constants: constants,
		contexts: map[finding.Cause]*counter{}, signals: map[finding.Cause]*signal{}, past: map[finding.Cause]past{},
	}
}

// signalOf returns nil if a finding of the level is not worth the room.
func (t *Tracker) signalOf(cause finding.Cause, level activity.Level) *signal {
	s := t.signals[cause]
	if s == nil {
		if len(t.signals) >= MaxSignals && !t.dropWeakest(level) {
			return nil
		}
		t.made++
		s = &signal{number: t.made, Finding: finding.Finding{Kind: finding.Strange, Cause: cause}}
		t.signals[cause] = s
	}
	s.hitAt = t.now
	return s
}

func (t *Tracker) drop(s *signal) {
	t.dropContext(&s.test)
	delete(t.signals, s.Cause)
	s.incident, s.spell = nil, spell{} // the sequence at hand may have struck it
}

// dropWeakest makes room for a finding, and frees a quarter of the signals at once so
// that a flood of different findings costs little each. Those of incidents stay.
func (t *Tracker) dropWeakest(level activity.Level) bool {
	type ranked struct {
		*signal
		evidence float64
	}
	var candidates []ranked
	for _, s := range t.signals {
		if s.incident == nil && s.level <= level && (s.test.context == nil || s.test.serial != t.all.trials) {
			candidates = append(candidates, ranked{s, t.evidence(s)})
		}
	}
	slices.SortFunc(candidates, func(a, b ranked) int {
		return cmp.Or(cmp.Compare(a.level, b.level), cmp.Compare(a.evidence, b.evidence), cmp.Compare(a.Cause, b.Cause))
	})
	for _, weak := range candidates[:min(len(candidates), MaxSignals/4)] {
		t.drop(weak.signal)
	}
	return len(candidates) > 0
}

// staleAfter is the longest that anything is waited for.
const staleAfter = 24 * time.Hour

// Reports returns those that are due, in order. Call it about once a second.
func (t *Tracker) Reports(now time.Time) []Report {
	t.now = now
	if t.watcher != nil {
		findings := t.watcher.Tick()
		for i := range findings {
			t.take(&findings[i], nil)
		}
	}
	if len(t.signals) > 0 || len(t.open) > 0 {
		t.regroup()
		t.placeDue(echoDelay)
		t.reportOpen()
		t.dropCalm()
	}
	maps.DeleteFunc(t.past, func(_ finding.Cause, p past) bool { return p.isForgotten(now) })
	due := t.due
	t.due = nil
	return due
}

func (t *Tracker) reportOpen() {
	for _, i := range slices.Clone(t.open) {
		isUnsure := t.locate(i)
		switch {
		case t.now.Sub(i.activeAt) >= i.patience(t.options.ResolveAfter):
			t.resolve(i)
		case i.State == "" && isUnsure && t.now.Sub(i.openedAt) < blameDelay:
		case i.State == "":
			t.report(i, Open)
		case i.changed || t.now.Sub(i.reportedAt) >= min(time.Minute, t.options.ResolveAfter/2):
			t.report(i, Ongoing)
		}
	}
}

// dropCalm forgets the signals outside incidents that have no evidence left.
func (t *Tracker) dropCalm() {
	for _, s := range t.signals {
		idle := t.now.Sub(s.hitAt)
		isWaiting := s.home != nil && !s.home.isOver || s.level > 0 && idle <= max(time.Minute, 2*s.gap())
		if s.incident == nil && (idle > staleAfter || !isWaiting && t.evidence(s) == 0) {
			t.drop(s)
		}
	}
}

func (t *Tracker) isIgnored(i *incident) bool {
	return slices.Contains(t.options.Ignore, i.ID) || slices.Contains(t.options.Ignore, string(i.Kind))
}

// report says nothing of an incident that is ignored. One that has outgrown an ignored
// kind opens then. One that has grown into it is over, for all that anyone will hear.
func (t *Tracker) report(i *incident, state State) {
	if t.isIgnored(i) {
		if i.State == "" {
			return
		}
		state = Resolved
	}
	i.State, i.reportedAt, i.changed = state, t.now, false
	t.due = append(t.due, i.snapshot())
	if state == Resolved {
		i.State = ""
	}
}

// Flush places the findings that are still waiting for their echoes, as when the logs end.
func (t *Tracker) Flush() {
	t.isFlushing = true
	t.regroup()
	t.placeDue(0)
	t.isFlushing = false
	for _, i := range t.open {
		t.locate(i)
	}
}

// Standing returns the open incidents as they stand, without reporting them.
func (t *Tracker) Standing() []Report {
	var reports []Report
	for _, i := range t.open {
		if !t.isIgnored(i) {
			reports = append(reports, i.snapshot())
		}
	}
	return reports
}

// Troubles returns the causes in the open incidents that page. To ignore an id is to call it harmless.
func (t *Tracker) Troubles() (causes []finding.Cause) {
	for _, i := range t.open {
		if Pages(i.Kind) && !slices.Contains(t.options.Ignore, i.ID) {
			causes = append(causes, i.Causes...)
		}
	}
	return causes
}

// Size returns how many things the tracker follows, in units of about 1 kB, and how
// many incidents it has open.
func (t *Tracker) Size() (followed, open int) {
	const signalUnits, tracesInUnit, watcherUnits = 3, 4, 20
	followed = signalUnits*len(t.signals) + (len(t.traces.recent)+len(t.traces.older))/tracesInUnit
	if t.watcher != nil {
		followed += watcherUnits + t.watcher.Size()
	}
	return followed, len(t.open)
}

// Idle reports whether the tracker holds nothing of worth, so that a new one would do as well.
func (t *Tracker) Idle() bool {
	return len(t.signals)+len(t.open)+len(t.due)+len(t.past) == 0 && (t.watcher == nil || t.now.Sub(t.watchedAt) > staleAfter)
}
