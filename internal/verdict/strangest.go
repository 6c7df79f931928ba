package verdict

import (
	"cmp"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
)

// Strange is a training sequence as a model without it judges it.
type Strange struct {
	Sample int // its place in the run
	Length int
	Score  float64
	Reason string
}

// A sequence no stranger than one in ten is not worth a look, and one no
// stranger than one in a hundred is not if it has nothing new to say.
const (
	minStrangeScore  = 1
	minRepeatedScore = 2
)

// strangest lists the samples from firstNew on that the others explain least.
func (d *Detector) strangest(f *folds, trials []trial, firstNew int, options Options) []Strange {
	type suspect struct {
		sample, fold int
		score        float64
	}
	const noFold = -1
	var suspects []suspect
	for _, t := range trials {
		if score := d.calibration.score(t.evidence); t.sample >= firstNew && score >= minStrangeScore {
			suspects = append(suspects, suspect{t.sample, t.fold, score})
		}
	}
	x := &examination{tally: newTally(options.Events)}
	for i := firstNew; i < len(d.samples); i++ {
		if s := d.samples[i]; s.SetAside {
			suspects = append(suspects, suspect{i, noFold, d.calibration.score(x.examine(d.profile, s.Events, nil, Cut{}))})
		}
	}
	slices.SortStableFunc(suspects, func(a, b suspect) int { return cmp.Compare(b.score, a.score) })

	common := explainer{examination: x, profile: d.profile, neighbours: d.neighbours(), routine: d.calibration.routine, names: Names{Known: options.Name}}
	byFold := map[int]explainer{noFold: common}
	var list []Strange
	told := map[grammar.Symbol]bool{} // the events of the first culprits
	// A sample can be held out by every fold.
	for _, s := range suspects[:min(len(suspects), numFolds*options.Strangest)] {
		if len(list) == options.Strangest {
			break
		}
		if slices.ContainsFunc(list, func(listed Strange) bool { return listed.Sample == s.sample-firstNew }) {
			continue
		}
		i, ok := byFold[s.fold]
		if !ok {
			training := f.training(s.fold)
			i = common
			i.profile, i.neighbours = newProfile(training, f.events, f.total), newNeighbours(training, f.events)
			byFold[s.fold] = i
		}
		i.sequence = d.samples[s.sample].Events
		why := i.explain(Cut{})
		culprit := i.sequence[why.Culprits[0]]
		if s.score >= minRepeatedScore || !told[culprit] {
			list = append(list, Strange{Sample: s.sample - firstNew, Length: len(i.sequence), Score: s.score, Reason: why.Reason})
		}
		told[culprit] = true
	}
	return list
}
