package verdict

import (
	"context"
	"errors"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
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
	// Earlier is the detector that had the earlier samples, if any.
	Earlier *Detector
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
// and a run of new ones, of which it reads Events, Count and Delays. A detector
// with no samples at all scores every sequence zero.
func Train(ctx context.Context, earlier, run []Sample, options Options) (*Detector, Review, error) {
	number := 0
	if len(earlier) > 0 {
		number = earlier[len(earlier)-1].Run + 1
	}
	d := newDetector(options)
	samples := slices.Clone(earlier)
	for _, s := range run {
		samples = append(samples, Sample{Events: s.Events, Count: s.Count, Delays: s.Delays, Run: number, Weight: 1})
	}
	profile.MarkPicked(samples)
	added := samples[len(earlier):]
	if d.method.screens && !options.Trust && len(added) > 0 && !added[0].Picked {
		profile.Screen(added, options.Order, d.model.Severities, options.Owners, d.model.Constants)
	}
	training := evidence.Training{Run: added, Order: options.Order}
	if err := d.fit(ctx, samples, &training, options); err != nil {
		return nil, Review{}, err
	}

	review := Review{Strangest: d.strangest(&training, len(earlier), options.Strangest)}
	for _, s := range added {
		if s.SetAside() {
			review.SetAside += s.Count
		}
	}
	return d, review, nil
}

// Refreshed returns the detector's successor, made of samples that are already weighed.
// Of the options it takes Vocabulary and Owners. ids has the number of each of this
// detector's events in that vocabulary, which is not Known for one that was dropped.
func (d *Detector) Refreshed(ctx context.Context, samples []Sample, ids []template.ID, options Options) (*Detector, error) {
	next := newDetector(options)
	next.method, options.Earlier = d.method, d
	// A new event was arranged as an unseen one is, and stays so.
	options.Coarse = slices.Repeat([]bool{d.mixesClocks}, options.Vocabulary.Len())
	for e, coarse := range d.coarse {
		if ids[e].Known() {
			options.Coarse[ids[e]] = coarse
		}
	}
	profile.MarkPicked(samples)
	if err := next.fit(ctx, samples, &evidence.Training{Refreshed: ids}, options); err != nil {
		return nil, err
	}
	return next, nil
}

// fit learns all that follows from the weighed samples.
func (d *Detector) fit(ctx context.Context, samples []Sample, t *evidence.Training, options Options) (err error) {
	d.model.Samples = samples
	d.model.Owners = append(slices.Clone(options.Owners), make([]string, len(d.model.Causes)-len(options.Owners))...)
	d.setCoarse(options.Coarse)
	d.assemble()

	done := 0
	t.Advance = func() error {
		done++
		if options.Progress != nil {
			options.Progress(done, calibration.NumFolds+1)
		}
		return ctx.Err()
	}
	for _, m := range d.members {
		t.Earlier = options.Earlier.named(m.Name)
		if err := d.train(m, t); err != nil {
			return err
		}
	}
	d.grammar, d.symbols, err = profile.TrainGrammar(samples)
	if err := errors.Join(err, t.Advance()); err != nil {
		return err
	}
	d.expandSamples()
	return nil
}

func (d *Detector) train(m member, t *evidence.Training) error {
	if t.Folds == nil {
		t.Folds = profile.NewFolds(d.model.Samples, len(d.model.Causes), d.model.Constants)
	}
	return m.Train(t)
}

// expandSamples has the samples share their events with the grammar.
func (d *Detector) expandSamples() {
	for i, symbol := range d.symbols {
		d.model.Samples[i].Events = d.grammar.Expand(symbol)
	}
}
