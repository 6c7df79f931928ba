package verdict

import "github.com/grammaranomaly/grammaranomaly/internal/sequence"

const numFolds = 5

// folds deals the training sequences out for cross-validation.
type folds struct {
	samples   []Sample
	held      [][numFolds]int // of each sample, how many copies each fold holds out
	events    int
	constants *Constants
}

// newFolds never holds out a picked sample.
func newFolds(samples []Sample, events int, constants *Constants) *folds {
	f := &folds{samples: samples, held: make([][numFolds]int, len(samples)), events: events, constants: constants}
	dealt := 0
	for i, s := range samples {
		if s.picked {
			continue
		}
		for turn := range numFolds {
			f.held[i][(dealt+turn)%numFolds] = (s.Count + numFolds - 1 - turn) / numFolds
		}
		dealt += s.Count
	}
	return f
}

// training returns the samples that a fold learns from.
func (f *folds) training(fold int) []Sample {
	var kept []Sample
	for i, s := range f.samples {
		s.Count -= f.held[i][fold]
		if s.Count > 0 {
			kept = append(kept, s)
		}
	}
	return kept
}

func (f *folds) profile(training []Sample) *profile {
	return newProfile(training, f.events, totalMass(f.samples), f.constants)
}

// try examines the sequences that a fold holds out.
func (f *folds) try(fold int) ([]trial, error) {
	training := f.training(fold)
	if len(training) == 0 {
		return nil, nil
	}
	g, _, err := trainGrammar(training)
	if err != nil {
		return nil, err
	}
	p := f.profile(training)
	x := examination{tally: newTally(f.events)}
	var trials []trial
	for i, s := range f.samples {
		if count := f.held[i][fold]; count > 0 {
			_, phrases := x.scorer.Score(g, s.Events)
			e := x.examine(p, s.Events, phrases, sequence.Cut{})
			trials = append(trials, trial{evidence: e, sample: i, fold: fold, mass: s.Weight * float64(count), unseen: x.unknown > 0, rarest: x.rarest})
		}
	}
	return trials, nil
}
