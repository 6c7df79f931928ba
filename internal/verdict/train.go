package verdict

import (
	"context"
	"errors"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Options is what training needs besides the sequences.
type Options struct {
	Events int // the number of known events
	Name   func(template.ID) string
	// Trust takes every new sequence as normal, so that none is set aside.
	Trust bool
	// Strangest is how many sequences Findings lists at most.
	Strangest int
	Progress  func(done, total int) // may be nil
}

// Findings is what training noticed about the new sequences.
type Findings struct {
	Strangest []Strange // strangest first
	SetAside  int       // sequences
}

// Train makes a detector from the samples of an earlier one, which may be none,
// and a run of new ones, of which it reads Events and Count.
func Train(ctx context.Context, earlier, run []Sample, options Options) (*Detector, Findings, error) {
	if len(run) == 0 {
		return nil, Findings{}, errors.New("there are no sequences to train on")
	}
	number := 0
	if len(earlier) > 0 {
		number = earlier[len(earlier)-1].Run + 1
	}
	d := &Detector{samples: slices.Clone(earlier)}
	for _, s := range run {
		d.samples = append(d.samples, Sample{Events: s.Events, Count: s.Count, Run: number})
	}
	var findings Findings
	if !options.Trust {
		findings.SetAside = screen(d.samples[len(earlier):], options.Events)
	}
	markPicked(d.samples)

	steps := 0
	step := func() error {
		if steps++; options.Progress != nil {
			options.Progress(steps, numFolds+1)
		}
		return ctx.Err()
	}
	folds := newFolds(d.samples, options.Events)
	var trials []trial
	for fold := range numFolds {
		more, err := folds.try(fold)
		if err = errors.Join(err, step()); err != nil {
			return nil, Findings{}, err
		}
		trials = append(trials, more...)
	}
	d.calibration, d.unseenRate = calibrate(trials), unseenRate(trials)

	var err error
	d.grammar, d.symbols, err = trainGrammar(d.samples)
	if err = errors.Join(err, step()); err != nil {
		return nil, Findings{}, err
	}
	d.derive(options.Events)
	findings.Strangest = d.strangest(folds, trials, len(earlier), options)
	return d, findings, nil
}

func unseenRate(trials []trial) float64 {
	total, unseen := 0, 0
	for _, t := range trials {
		total += t.count
		if t.unseen {
			unseen += t.count
		}
	}
	return float64(unseen) / float64(max(total, 1))
}
