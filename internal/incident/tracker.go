package incident

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// Tracker follows the findings of one partition of one tenant. It knows findings by
// their words, so it carries on when the model is replaced. It is safe for
// concurrent use.
type Tracker struct {
	options   Options
	constants Constants

	mu       sync.Mutex
	all      counter // every sequence
	contexts map[finding.Cause]*counter
	tests    map[finding.Cause]*test
	open     []*incident
	due      []Report
	window   time.Duration // of the latest model
	struck   []*test       // by the sequence at hand
}

// NewTracker returns a tracker that has seen nothing.
func NewTracker(options Options) *Tracker { return NewTrackerWith(options, DefaultConstants()) }

// NewTrackerWith is for the evaluation.
func NewTrackerWith(options Options, constants Constants) *Tracker {
	if options.ResolveAfter == 0 {
		options.ResolveAfter = DefaultResolveAfter
	}
	return &Tracker{options: options, constants: constants, contexts: map[finding.Cause]*counter{}, tests: map[finding.Cause]*test{}}
}

// A finding that is this common on a healthy day cannot be far more common.
const maxNull = 0.5

// Observe takes a closed sequence. It returns the gravest open incident that
// affects it, or empty strings.
func (t *Tracker) Observe(o Observation) (id string, kind Kind) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.window = o.Partition.Window
	t.strikeAll(&o)
	t.countTrial(&o)
	if len(t.struck) == 0 {
		return "", ""
	}

	slices.SortStableFunc(t.struck, t.moreTelling)
	for _, test := range t.struck {
		if test.incident == nil && test.best().sum >= t.constants.Limit {
			t.raise(&o, test)
		}
	}
	return t.affect(&o)
}

// strikeAll fills struck. The vague findings come last: what an open incident
// explains says nothing about other causes.
func (t *Tracker) strikeAll(o *Observation) {
	t.struck = t.struck[:0]
	var seen *sighting
	for _, vague := range [...]bool{false, true} {
		for i := range o.Findings.List {
			f := &o.Findings.List[i]
			if f.Kind.Vague() != vague || vague && t.isExplained(f) {
				continue
			}
			if test := t.strike(o, f, &seen); test != nil {
				t.struck = append(t.struck, test)
			}
		}
	}
}

func (t *Tracker) isExplained(vague *finding.Finding) bool {
	return !t.isInIncident(vague.Cause) && slices.ContainsFunc(t.struck, func(other *test) bool { return t.isActive(other) && other.incident.mayExplain(vague) })
}

// affect counts the sequence in its incidents, and returns the gravest.
func (t *Tracker) affect(o *Observation) (id string, kind Kind) {
	var fault *incident
	for _, test := range t.struck {
		if !t.isActive(test) || test.finding.IncidentKind() == Change && test.incident.Kind != Change {
			continue
		}
		i := test.incident
		if fault != nil && fault != i && test != i.lead {
			continue // a consequence that both can have
		}
		if fault == nil && i.Kind == Fault {
			fault = i
		}
		i.affect(o, test, t.all.trials)
		if !i.ignored && gravity(i.Kind) > gravity(kind) {
			id, kind = i.ID, i.Kind
		}
	}
	return id, kind
}

func (t *Tracker) isInIncident(cause finding.Cause) bool {
	test := t.tests[cause]
	return test != nil && test.incident != nil
}

// isActive reports whether a test is in an incident, and still high.
func (t *Tracker) isActive(test *test) bool {
	return test.incident != nil && test.best().sum >= t.constants.high()
}

func (t *Tracker) countTrial(o *Observation) {
	t.all.trials++
	if len(t.contexts) > 0 {
		for _, cause := range o.Findings.Contexts {
			if c := t.contexts[cause]; c != nil {
				c.trials++
			}
		}
	}
	for _, test := range t.struck {
		test.counted = test.context.trials
	}
}

// strike gives a finding to its test. It returns nil if the finding is not followed.
func (t *Tracker) strike(o *Observation, f *finding.Finding, seen **sighting) *test {
	null := f.Chance + (t.constants.Drift-1)*f.Normal
	// A window is many requests, and its findings have allowed for noise among them.
	if t.window == 0 {
		null += t.constants.NoiseShare
	}
	if null >= maxNull {
		return nil
	}
	found := t.tests[f.Cause]
	switch {
	case slices.Contains(t.struck, found), found == nil && len(t.tests) == MaxTests && !t.dropWeakest():
		return nil
	case found == nil:
		found = &test{}
		t.tests[f.Cause] = found
	default:
		found.miss(found.misses(o))
	}
	// A finding can come in several contexts. The commonest leaves out the fewest
	// misses, unless it has stopped coming.
	if found.context == nil || f.Trials > found.trials || found.context.trials == found.counted && !slices.Contains(o.Findings.Contexts, found.context.cause) {
		t.watch(found, f.Context)
		found.trials = f.Trials
	}
	found.finding, found.hitAt = *f, o.Now
	found.hit(null, found.weigh(f, o.Sequence), t.constants.Limit, t.all.trials, o.Time)
	if found.incident == nil || t.window > 0 {
		if *seen == nil {
			*seen = newSighting(o)
		}
		blames := o.Partition.Blame(o.Sequence, f, nil)
		found.remember(hit{*seen, cast(nil, blames)})
	}
	return found
}

func newSighting(o *Observation) *sighting {
	s := &sighting{key: keep(o.Key), time: o.Time, causes: make([]finding.Cause, len(o.Findings.List)), sources: len(o.Sequence.Sources)}
	s.whole = o.Sequence.Cut == sequence.Cut{}
	for i := range s.causes {
		s.causes[i] = o.Findings.List[i].Cause
	}
	return s
}

// watch has a test count the sequences that have an event.
func (t *Tracker) watch(test *test, cause finding.Cause) {
	if test.context != nil && test.context.cause == cause {
		return
	}
	t.unwatch(test)
	test.context = &t.all
	if cause != 0 {
		if t.contexts[cause] == nil {
			t.contexts[cause] = &counter{cause: cause}
		}
		test.context = t.contexts[cause]
	}
	test.context.tests++
}

func (t *Tracker) unwatch(test *test) {
	if c := test.context; c != nil {
		c.tests--
		if c.tests == 0 {
			delete(t.contexts, c.cause)
		}
	}
}

func (t *Tracker) drop(test *test) {
	t.unwatch(test)
	delete(t.tests, test.finding.Cause)
}

// evidence is what a test has now, after the misses since its latest hit.
func (t *Tracker) evidence(test *test, now time.Time) float64 {
	c, misses := test.cusum, test.context.trials-test.counted
	if t.window > 0 {
		misses = min(misses, int64(now.Sub(test.hitAt)/t.window))
	}
	c.miss(misses)
	return c.best().sum
}

// dropWeakest makes room for a finding, and frees a quarter of the tests at once so
// that a flood of different findings costs little each. Those of incidents stay.
func (t *Tracker) dropWeakest() bool {
	type ranked struct {
		*test
		evidence float64
	}
	var candidates []ranked
	for _, test := range t.tests {
		if test.incident == nil && !slices.Contains(t.struck, test) {
			candidates = append(candidates, ranked{test, t.evidence(test, test.hitAt)})
		}
	}
	slices.SortFunc(candidates, func(a, b ranked) int {
		return cmp.Or(cmp.Compare(a.evidence, b.evidence), cmp.Compare(a.finding.Cause, b.finding.Cause))
	})
	for _, weak := range candidates[:min(len(candidates), MaxTests/4)] {
		t.drop(weak.test)
	}
	return len(candidates) > 0
}

// A test that has had no hit for this long is forgotten, even with no trial to calm it.
const staleAfter = 24 * time.Hour

// Reports returns those that are due, in order. Call it about once a second.
func (t *Tracker) Reports(now time.Time) []Report {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, i := range slices.Clone(t.open) {
		switch {
		case now.Sub(i.activeAt) >= i.patience(t.options.ResolveAfter, t.window):
			t.resolve(i)
		case i.State == "":
			t.report(i, Open, now)
		case i.changed || now.Sub(i.reportedAt) >= min(time.Minute, t.options.ResolveAfter/2):
			t.report(i, Ongoing, now)
		}
	}
	for _, test := range t.tests {
		if test.incident == nil && (now.Sub(test.hitAt) > staleAfter || t.evidence(test, now) == 0) {
			t.drop(test)
		}
	}
	due := t.due
	t.due = nil
	return due
}

func (t *Tracker) report(i *incident, state State, now time.Time) {
	i.State, i.reportedAt, i.changed = state, now, false
	if !i.ignored {
		t.due = append(t.due, i.snapshot())
	}
}

func (t *Tracker) resolve(i *incident) {
	if i.State == "" {
		t.report(i, Open, i.activeAt)
	}
	t.report(i, Resolved, i.activeAt)
	for _, test := range i.tests {
		t.drop(test)
		test.cusum = cusum{} // the sequence at hand may have struck it
	}
	t.open = slices.DeleteFunc(t.open, func(other *incident) bool { return other == i })
}

// Standing returns the open incidents as they stand, without reporting them.
func (t *Tracker) Standing() []Report {
	t.mu.Lock()
	defer t.mu.Unlock()
	var reports []Report
	for _, i := range t.open {
		if !i.ignored {
			reports = append(reports, i.snapshot())
		}
	}
	return reports
}

// Idle reports whether the tracker holds nothing, so that a new one would do as well.
func (t *Tracker) Idle() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return len(t.tests) == 0 && len(t.due) == 0
}
