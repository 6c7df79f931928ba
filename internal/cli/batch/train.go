package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Training says what to train on.
type Training struct {
	Files []string
	Input input.Options
	Masks []string
	// Window, if set, makes a sequence of each key and span of time.
	Window time.Duration
	// Trust takes every sequence as normal, even one that looks like a fault.
	Trust bool
	// From, if set, is the model to add to.
	From *model.Model
	// Progress, if set, follows the work that comes after reading.
	Progress func(done, total int)
}

// Train makes a model of the files. The report's warnings include those about
// the input.
func Train(ctx context.Context, t Training) (*model.Model, model.Report, error) {
	trainer, warnings, err := t.read()
	if err != nil {
		return nil, model.Report{}, err
	}
	trainer.Trust = t.Trust
	trained, report, err := trainer.Train(ctx, t.Progress)
	if err != nil {
		return nil, model.Report{}, err
	}
	report.Warnings = slices.Concat(warnings, adviseOnEvents(trained), report.Warnings, adviseOnFaults(report))
	return trained, report, nil
}

// prepare checks the flags before, and apart from, any line of input. The
// trainer is nil unless a model is being extended.
func (t *Training) prepare() (*model.Trainer, *model.Settings, error) {
	if t.From == nil {
		settings := &model.Settings{PartitionBy: t.Input.PartitionBy, Window: t.Window}
		t.Input.Detected = func(layout input.Layout) { settings.Input = modelInput(layout) }
		_, err := template.NewMiner(template.Spec{Attribute: t.Input.EventField, Masks: t.Masks})
		return nil, settings, err
	}
	settings := t.From.Settings()
	if err := cmp.Or(checkExtends(settings, t.Input, t.Masks), checkWindow(t.Window, settings, t.Input)); err != nil {
		return nil, nil, err
	}
	var err error
	t.Input, err = withDefaults(t.Input, t.From)
	return t.From.Extend(), &settings, err
}

func (t Training) read() (*model.Trainer, []string, error) {
	trainer, settings, err := t.prepare()
	if err != nil {
		return nil, nil, err
	}
	how, err := splittingOf(t.Input, *settings)
	if err != nil {
		return nil, nil, err
	}
	taught := taughtPartitions{}
	how.habits = taught.habits
	var records groups[struct{}]
	sawPartition := false
	warnings, err := readSteps(t.Files, t.Input, how, func(record *input.Record, step sequence.Step) (err error) {
		if trainer == nil { // only now is it known whether files hold messages or events
			settings.Event = specFor(record, t.Input, t.Masks)
			trainer, err = model.NewTrainer(*settings)
		}
		if err := cmp.Or(err, checkKind(record, settings.Event)); err != nil {
			return err
		}
		draft, err := trainer.Event(record.Partition, record.Message)
		sawPartition = sawPartition || record.Partition != ""
		step.Event = template.ID(draft)
		if t.From != nil {
			taught.note(t.From, record, step.Event)
		}
		records.add(record, step, struct{}{})
		return withRemedy(err, settings.Event)
	})
	if err != nil {
		return nil, nil, err
	}
	if settings.PartitionBy != "" && !sawPartition && (t.From == nil || t.From.Partition("") == nil) {
		return nil, nil, fmt.Errorf("no record has the field %q to partition by", settings.PartitionBy)
	}
	sequences, err := records.sequences(how)
	if err != nil {
		return nil, nil, err
	}
	// Several sequences that are taught as one would make it normal to run on without end.
	if how.missesStarts() {
		return nil, nil, errors.New(how.missedStarts())
	}
	if advice := adviseOnStarts(sequences, how, *settings); advice != nil {
		return nil, nil, errors.New(advice[0])
	}
	for _, one := range sequences {
		if one.Cut == (sequence.Cut{}) {
			trainer.Add(one.Partition, one.Key, one.Sequence)
		}
	}
	return trainer, append(warnings, adviseOnKeys(sequences, *settings, t.From != nil)...), nil
}
