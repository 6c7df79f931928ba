package value

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/window"
)

// A setting is how values are weighed in one sort of sequence.
type setting interface {
	// allowance is what the sequence's score is lowered by.
	allowance(*evidence.Case) float64
	// weigh says how likely a step's value is in healthy sequences, and whether it is a finding.
	weigh(*evidence.Case, *sequence.Step, template.ValueStats) (finding.Finding, bool)
}

type inRequests struct{}

func (inRequests) allowance(*evidence.Case) float64 { return 0 }

func (inRequests) weigh(c *evidence.Case, step *sequence.Step, stats template.ValueStats) (finding.Finding, bool) {
	records, _ := countValue(c.Sequence.Steps, step)
	f := finding.Finding{Context: c.Causes[step.Event], Trials: float64(max(1, c.Profile.Events[step.Event].Sequences))}
	f.Normal = 1 - math.Pow(1-stats.Share, float64(records))
	f.Chance = finding.Chance(f.Normal, f.Trials)
	if stats.Share == 0 && !math.IsInf(stats.AsRare, 1) {
		// All the new values that healthy sequences have could be this one.
		f.Chance += stats.AsRare / c.Profile.Start.Seen
	}
	return f, true
}

// A window has so many records that only a surge of a value is a finding.
type inWindows struct{}

func (inWindows) allowance(c *evidence.Case) float64 { return window.Load(c) }

func (inWindows) weigh(c *evidence.Case, step *sequence.Step, stats template.ValueStats) (finding.Finding, bool) {
	records, odd := countValue(c.Sequence.Steps, step)
	surge := window.Excess(odd, float64(records)*(stats.Share+1/float64(stats.Records+1)))
	return finding.Finding{Chance: window.Chance(c, surge, odd)}, surge > 1
}

// countValue counts the steps with the event of a given one, and those with its kind of value too.
func countValue(steps []sequence.Step, like *sequence.Step) (records, odd int32) {
	for at := range steps {
		if steps[at].Event == like.Event {
			records++
			if steps[at].Value.Kind() == like.Value.Kind() {
				odd++
			}
		}
	}
	return records, odd
}
