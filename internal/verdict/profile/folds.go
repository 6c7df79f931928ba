package profile

import "github.com/grammaranomaly/grammaranomaly/internal/calibration"

// Folds deals the training sequences out for cross-validation.
type Folds struct {
	Samples   []Sample
	Held      [][calibration.NumFolds]int // of each sample, how many copies each fold holds out
	events    int
	constants *Constants
}

// NewFolds never holds out a picked sample.
func NewFolds(samples []Sample, events int, constants *Constants) *Folds {
	f := &Folds{Samples: samples, Held: make([][calibration.NumFolds]int, len(samples)), events: events, constants: constants}
	dealt := 0
	for i, s := range samples {
		if s.Picked {
			continue
		}
		for turn := range calibration.NumFolds {
			f.Held[i][(dealt+turn)%calibration.NumFolds] = (s.Count + calibration.NumFolds - 1 - turn) / calibration.NumFolds
		}
		dealt += s.Count
	}
	return f
}

// Training returns the samples that a fold learns from.
func (f *Folds) Training(fold int) []Sample {
	var kept []Sample
	for i, s := range f.Samples {
		s.Count -= f.Held[i][fold]
		if s.Count > 0 {
			kept = append(kept, s)
		}
	}
	return kept
}

// Profile learns from the samples of one fold.
func (f *Folds) Profile(training []Sample) *Profile {
	return New(training, f.events, TotalMass(f.Samples), f.constants)
}
