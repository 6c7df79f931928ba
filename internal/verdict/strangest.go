package verdict

import (
	"cmp"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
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
func (d *Detector) strangest(f *folds, trials []trial, firstNew, most int) []Suspect {
	type candidate struct {
		sample, fold int
		score        float64
	}
	var candidates []candidate
	for _, t := range trials {
		if score := d.calibration.score(t.evidence); t.sample >= firstNew && score >= minListedScore {
			candidates = append(candidates, candidate{t.sample, t.fold, score})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })

	x := &examination{tally: newTally(f.events)}
	byFold := map[int]explainer{}
	var list []Suspect
	told := map[grammar.Symbol]bool{} // the events of the first culprits
	// A sample can be held out by every fold.
	for _, c := range candidates[:min(len(candidates), numFolds*most)] {
		if len(list) == most {
			break
		}
		if slices.ContainsFunc(list, func(listed Suspect) bool { return listed.Sample == c.sample-firstNew }) {
			continue
		}
		q, ok := byFold[c.fold]
		if !ok {
			training := f.training(c.fold)
			q = explainer{Detector: d, examination: x, profile: f.profile(training), others: newNeighbours(training, f.events)}
			byFold[c.fold] = q
		}
		q.terminals = d.samples[c.sample].Events
		q.evidence = x.examine(q.profile, q.terminals, nil, sequence.Cut{})
		measured := shape{score: c.score}
		q.findGravest(&measured)
		why := q.explain(&measured)
		culprit := q.terminals[why.Culprits[0]]
		if c.score >= minRepeatedScore || !told[culprit] {
			list = append(list, Suspect{Sample: c.sample - firstNew, Length: len(q.terminals), Score: c.score, Reason: why.Reason})
		}
		told[culprit] = true
	}
	return list
}
