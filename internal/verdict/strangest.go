package verdict

import (
	"cmp"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
)

// A Suspect is a training sequence as a model without it judges it.
type Suspect struct {
	Sample int // its place in the run
	Length int
	Score  float64
	Reason string
}

// A sequence no stranger than one in ten is not worth a look, and one no
// stranger than one in a hundred is not if it has nothing new to say.
const (
	minListedScore   = 1
	minRepeatedScore = 2
)

// strangest lists the samples from firstNew on that the others explain least.
func (d *Detector) strangest(t *evidence.Training, firstNew, most int) []Suspect {
	candidates := slices.DeleteFunc(t.HeldOut, func(h evidence.HeldOut) bool { return h.Sample < firstNew || h.Score < minListedScore })
	slices.SortStableFunc(candidates, func(a, b evidence.HeldOut) int { return cmp.Compare(b.Score, a.Score) })

	var x scratch
	var models [calibration.NumFolds]*evidence.Model
	var list []Suspect
	told := map[grammar.Symbol]bool{} // the events of the first culprits
	// A sample can be held out by every fold.
	for _, c := range candidates[:min(len(candidates), calibration.NumFolds*most)] {
		if len(list) == most {
			break
		}
		if slices.ContainsFunc(list, func(listed Suspect) bool { return listed.Sample == c.Sample-firstNew }) {
			continue
		}
		if models[c.Fold] == nil {
			models[c.Fold] = d.model.Without(t.Folds, c.Fold)
		}
		events := d.model.Samples[c.Sample].Events
		x.Open(models[c.Fold], sequence.Untimed(evidence.IDs(events), sequence.Cut{}))
		x.run(d.byEvents)
		// The fold's grammar is gone, so only the evidence that held the sample out knows its score.
		x.scores[slices.IndexFunc(d.byEvents, func(m member) bool { return m.Evidence == c.By })] = c.Score
		x.Score = slices.Max(x.scores)
		why := d.tellEvents(&x)
		culprit := events[why.Culprits[0]]
		if c.Score >= minRepeatedScore || !told[culprit] {
			list = append(list, Suspect{Sample: c.Sample - firstNew, Length: len(events), Score: c.Score, Reason: why.Reason})
		}
		told[culprit] = true
	}
	return list
}
