package incident

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// A test follows one finding.
type test struct {
	cusum
	finding finding.Finding // the latest
	context *counter
	trials  float64 // of the context in training
	counted int64   // the context's trials at the latest hit
	hitAt   time.Time
	// latest has the last few hits, oldest first, until the test joins an incident.
	latest []hit
	// waitedFrom and waitedTo are the last wait of a slow step that counted as evidence.
	waitedFrom, waitedTo int64
	incident             *incident
	// began is the serial at which the run began that took the test into its incident. A
	// partial sequence hides other findings, so it moves on until hasWhole is set.
	began    int64
	hasWhole bool
}

// A counter counts the sequences that could show some findings.
type counter struct {
	cause  finding.Cause
	trials int64
	tests  int
}

// A hit is a sequence that showed a finding.
type hit struct {
	*sighting
	blames []finding.Blame
}

// A sighting is what is kept of a sequence with findings.
type sighting struct {
	key     string
	time    time.Time
	causes  []finding.Cause
	sources int
	whole   bool
}

const latestHits = 10

func keep(text string) string {
	return strings.Clone(strings.ToValidUTF8(text[:min(len(text), maxTextBytes)], "\uFFFD"))
}

func (t *test) remember(h hit) {
	if len(t.latest) == latestHits {
		t.latest = slices.Delete(t.latest, 0, 1)
	}
	t.latest = append(t.latest, h)
}

// run returns the latest hits that belong to the best run.
func (t *test) run() []hit { return t.latest[max(0, len(t.latest)-t.best().hits):] }

// misses counts the trials since the latest hit. Where sequences are windows, a
// finding that stays with one key is judged by that key's windows alone, so that
// one sick pod is not drowned by a hundred well ones.
func (t *test) misses(o *Observation) int64 {
	misses := t.context.trials - t.counted
	if window := o.Partition.Window; window > 0 {
		for _, h := range t.latest {
			if h.key == o.Key {
				misses = min(misses, max(0, int64(o.Time.Sub(h.time).Round(window)/window)-1))
			}
		}
	}
	return misses
}

// weigh returns what a hit is worth as evidence. A pause of the whole process holds
// up every request under way, and lets them go together: that is one accident,
// however many it hit. Where a step is slow in itself, a later start makes a later end.
func (t *test) weigh(f *finding.Finding, s sequence.Sequence) float64 {
	if f.IncidentKind() != Slow {
		return 1
	}
	to := s.Steps[f.At].Time
	from := to - int64(f.Delay)
	apart := func(a, b int64) time.Duration { return time.Duration(a - b).Abs() }
	const together = 20 * time.Millisecond
	if from < t.waitedTo && t.waitedFrom < to && apart(to, t.waitedTo) <= max(together, apart(from, t.waitedFrom)/2) {
		return 0
	}
	t.waitedFrom, t.waitedTo = from, to
	// A busy host holds up any step by a time slice or two, so it takes many such waits.
	const timeSlices = 40 * time.Millisecond
	return 1 - calibration.Below(float64(f.Delay-f.Limit), float64(timeSlices))
}

// moreTelling orders the findings of one sequence. Of equals, the earlier event
// is nearer to the cause, and the longer wait says more.
func (t *Tracker) moreTelling(a, b *test) int {
	fa, fb := &a.finding, &b.finding
	if by := fb.Gravity() - fa.Gravity(); by != 0 {
		return by
	}
	if by := (fb.Delay - fb.Limit) - (fa.Delay - fa.Limit); by != 0 {
		return int(by / by.Abs())
	}
	if t.window > 0 {
		// A window may begin anywhere in a request, and must give the same id all the same.
		return cmp.Compare(fa.Cause, fb.Cause)
	}
	return fa.At - fb.At
}
