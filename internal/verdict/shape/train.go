package shape

import (
	"errors"

	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// Train cross-validates the samples.
func (v *Evidence) Train(t *evidence.Training) error {
	var trials []trial
	for fold := range calibration.NumFolds {
		more, err := try(t.Folds, fold)
		if err := errors.Join(err, t.Advance()); err != nil {
			return err
		}
		trials = append(trials, more...)
	}
	v.scale = newScale(trials, v.model.Constants)

	var all, unseen float64
	masses := make([]float64, len(v.strangeShares))
	for _, trial := range trials {
		all += trial.mass
		if trial.unseen {
			unseen += trial.mass
		}
		masses[trial.rarest] += trial.mass
		score := v.scale.score(trial.measures)
		if score >= evidence.StrangeScore {
			v.strangeShares[trial.rarest] += trial.mass
		}
		t.HeldOut = append(t.HeldOut, evidence.HeldOut{By: v, Sample: trial.sample, Fold: trial.fold, Score: score})
	}
	for e, mass := range masses {
		v.strangeShares[e] /= mass + 1
	}
	v.unseenRate = unseen / max(all, 1)
	return nil
}

// try examines the sequences that a fold holds out.
func try(f *profile.Folds, fold int) ([]trial, error) {
	training := f.Training(fold)
	if len(training) == 0 {
		return nil, nil
	}
	g, _, err := profile.TrainGrammar(training)
	if err != nil {
		return nil, err
	}
	p := f.Profile(training)
	var x profile.Examination
	var scorer grammar.Scorer
	var trials []trial
	for i, s := range f.Samples {
		if count := f.Held[i][fold]; count > 0 {
			_, phrases := scorer.Score(g, s.Events)
			x.Count(p, s.Events)
			x.Check(p, s.Events, sequence.Cut{})
			m := measure(&x, p.Constants, len(s.Events), phrases, sequence.Cut{})
			trials = append(trials, trial{measures: m, sample: i, fold: fold, mass: s.Weight * float64(count), unseen: x.Unknown > 0, rarest: x.Rarest})
		}
	}
	return trials, nil
}

// Write stores what cross-validation showed. That fits only the measures that it was made
// from, so a change to them needs a new name in the Spec, or a new version of the file.
func (v *Evidence) Write(w *wire.Writer) {
	w.Float(v.unseenRate)
	for _, t := range v.scale.tails() {
		t.Write(w)
	}
	for _, share := range v.strangeShares {
		w.Share(share)
	}
}

// Read reads what Write wrote.
func (v *Evidence) Read(r *wire.Reader) {
	v.unseenRate, v.scale = r.Float(), &scale{Constants: v.model.Constants}
	for _, t := range v.scale.tails() {
		*t = calibration.ReadTail(r)
	}
	for e := range v.strangeShares {
		v.strangeShares[e] = r.Share()
	}
	if r.Err() == nil {
		v.scale.findRoutine()
	}
}
