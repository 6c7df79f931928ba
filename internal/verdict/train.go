package verdict

import (
	"context"
	"errors"
	"slices"
)

// Options is what training needs besides the sequences.
type Options struct {
	Vocabulary Vocabulary
	// Windows is set if the sequences are spans of time, with no start or end.
	Windows bool
	// Owners has, by event, the one source that writes it, or "". It may be short.
	Owners []string
	// Coarse is as Detector.Coarse returns it. It may be short.
	Coarse []bool
	// Order has the place in the run of each new sequence's sample, in the order in
	// which the sequences came. It may be short.
	Order []int32
	// Bursts are those of the earlier samples, by event. It may be short.
	Bursts []float64
	// Trust takes every new sequence as normal, so that none is set aside.
	Trust bool
	// Strangest is how many sequences the Review lists at most.
	Strangest int
	Progress  func(done, total int) // may be nil
	Constants *Constants            // nil for the defaults
}

// Review is what training noticed about the new sequences.
type Review struct {
	Strangest []Suspect // strangest first
	SetAside  int       // sequences
}

// Train makes a detector from the samples of an earlier one, which may be none,
// and a run of new ones, of which it reads Events, Count and Delays.
func Train(ctx context.Context, earlier, run []Sample, options Options) (*Detector, Review, error) {
	if len(run) == 0 {
		return nil, Review{}, errors.New("there are no sequences to train on")
	}
	number := 0
	if len(earlier) > 0 {
		number = earlier[len(earlier)-1].Run + 1
	}
	d := newDetector(options)
	d.samples = slices.Clone(earlier)
	for _, s := range run {
		d.samples = append(d.samples, Sample{Events: s.Events, Count: s.Count, Delays: s.Delays, Run: number, Weight: 1})
	}
	markPicked(d.samples)
	added := d.samples[len(earlier):]
	if !options.Trust && !options.Windows && !added[0].picked {
		screen(added, d.severities, options.Owners, &d.constants)
	}
	folds, trials, err := d.fit(ctx, options)
	if err != nil {
		return nil, Review{}, err
	}
	d.measureBursts(added, options.Order, options.Bursts)

	review := Review{Strangest: d.strangest(folds, trials, len(earlier), options.Strangest)}
	for _, s := range added {
		if s.SetAside() {
			review.SetAside += s.Count
		}
	}
	return d, review, nil
}

// fit learns all that follows from the weighed samples.
func (d *Detector) fit(ctx context.Context, options Options) (*folds, []trial, error) {
	d.owners = append(slices.Clone(options.Owners), make([]string, len(d.severities)-len(options.Owners))...)
	d.setCoarse(options.Coarse)

	done := 0
	advance := func() error {
		done++
		if options.Progress != nil {
			options.Progress(done, numFolds+1)
		}
		return ctx.Err()
	}
	folds, trials, err := d.calibrate(advance)
	if err != nil {
		return nil, nil, err
	}
	d.grammar, d.symbols, err = trainGrammar(d.samples)
	if err := errors.Join(err, advance()); err != nil {
		return nil, nil, err
	}
	d.derive()
	return folds, trials, nil
}

// calibrate cross-validates the samples, and calls advance after each fold.
func (d *Detector) calibrate(advance func() error) (*folds, []trial, error) {
	events := len(d.severities)
	folds := newFolds(d.samples, events, &d.constants)
	var trials []trial
	for fold := 0; fold < numFolds && !d.windows; fold++ {
		more, err := folds.try(fold)
		if err := errors.Join(err, advance()); err != nil {
			return nil, nil, err
		}
		trials = append(trials, more...)
	}
	d.calibration = calibrate(trials, &d.constants)
	if d.lateness.values == nil { // a refresh hands it down
		d.lateness = calibrateTiming(d.samples, events, &d.constants)
	}

	var all, unseen float64
	masses := make([]float64, events)
	d.strangeShares = make([]float64, events)
	for _, t := range trials {
		all += t.mass
		if t.unseen {
			unseen += t.mass
		}
		masses[t.rarest] += t.mass
		if d.calibration.score(t.evidence) >= strangeScore {
			d.strangeShares[t.rarest] += t.mass
		}
	}
	for e, mass := range masses {
		d.strangeShares[e] /= mass + 1
	}
	d.unseenRate = unseen / max(all, 1)
	return folds, trials, nil
}
