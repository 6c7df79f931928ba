package verdict

import (
	"fmt"
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// The vocabulary has learned what each place of a template holds, and gives each
// step its most unusual value. As with events, a value is scored by how many healthy
// sequences had one that was as unusual. Where none had, it counts as a new warning does.

func (d *Detector) oddestValue(s sequence.Sequence) (score float64, oddest int) {
	for at := range s.Steps {
		step := &s.Steps[at]
		if step.Value == 0 || step.Event >= template.ID(len(d.causes)) {
			continue
		}
		asRare := float64(d.vocabulary.ValueStats(step.Event, step.Value).AsRare)
		if own := math.Log10((d.profile.start.seen + 1) / (asRare + d.constants.RoutineShare)); own > score {
			score, oddest = own, at
		}
	}
	if d.windows {
		score = max(0, score-d.rates.load(len(s.Steps)))
	}
	return score, oddest
}

func (d *Detector) valueCause(step *sequence.Step) finding.Cause {
	return having(d.causes[step.Event], step.Value)
}

// findOddValues appends each kind of value once.
func (d *Detector) findOddValues(s sequence.Sequence, list []finding.Finding) []finding.Finding {
	weighed := make([]finding.Cause, 0, maxEventFindings)
	for at := range s.Steps {
		step := &s.Steps[at]
		if step.Value == 0 || step.Event >= template.ID(len(d.causes)) {
			continue
		}
		cause := d.valueCause(step)
		if slices.Contains(weighed, cause) {
			continue
		}
		if len(weighed) == cap(weighed) {
			break
		}
		weighed = append(weighed, cause)
		stats := d.vocabulary.ValueStats(step.Event, step.Value)
		records, odd := countValue(s.Steps, step)
		f := finding.Finding{Kind: finding.OddValue, Cause: cause, At: at}
		if d.windows {
			surge := excess(odd, float64(records)*(stats.Share+1/float64(stats.Records+1)))
			if surge <= 1 {
				continue
			}
			f.Chance = d.windowChance(surge, odd, len(s.Steps))
		} else {
			f.Context, f.Trials = d.causes[step.Event], float64(max(1, d.profile.events[step.Event].sequences))
			f.Normal = 1 - math.Pow(1-stats.Share, float64(records))
			f.Chance = finding.Chance(f.Normal, f.Trials)
			if stats.Share == 0 {
				// All the new values that healthy sequences have could be this one.
				f.Chance += float64(stats.AsRare) / d.profile.start.seen
			}
		}
		list = append(list, f)
	}
	return list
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

func (d *Detector) tellValue(s sequence.Sequence, at int) Explanation {
	step := &s.Steps[at]
	has, normally := d.vocabulary.DescribeValue(step.Event, step.Value)
	x := Explanation{Reason: fmt.Sprintf("%s has %s, normally %s", quote(d.vocabulary.Name(step.Event), ""), unquoted(has), unquoted(normally)), Cause: d.valueCause(step)}
	for other := range s.Steps {
		if s.Steps[other].Event == step.Event && s.Steps[other].Value.Kind() == step.Value.Kind() {
			x.Culprits = append(x.Culprits, other)
		}
	}
	return x
}
