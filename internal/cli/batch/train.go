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
	// Masks and IgnoreFields are as in [template.Spec].
	Masks, IgnoreFields []string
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

func (t *Training) spec() template.Spec {
	return template.Spec{Masks: t.Masks, IgnoreFields: t.IgnoreFields}
}

// prepare checks the flags before, and apart from, any line of input. The
// trainer is nil unless a model is being extended.
func (t *Training) prepare() (*model.Trainer, *model.Settings, error) {
	if t.From == nil {
		settings := &model.Settings{PartitionBy: t.Input.PartitionBy, Window: t.Window}
		t.Input.Detected = func(layout input.Layout) { settings.Input = modelInput(layout) }
		return nil, settings, checkSpec(t.spec(), t.Input)
	}
	settings := t.From.Settings()
	if err := cmp.Or(checkExtends(settings, t.Input, t.spec()), checkWindow(t.Window, settings, t.Input)); err != nil {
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
	var newSources newSources
	how.habits = taught.habits
	var records groups[struct{}]
	var arrivals Arrivals
	sawPartition := false
	t.Input.Keyless = t.From == nil || t.From.HasActivity()
	warnings, err := readSteps(t.Files, t.Input, how, func(record *input.Record, step sequence.Step) (err error) {
		if trainer == nil { // only now is it known whether files hold messages or events
			settings.Event = specFor(record, t.Input, t.spec())
			trainer, err = model.NewTrainer(*settings)
		}
		if err := cmp.Or(err, checkKind(record, settings.Event)); err != nil {
			return err
		}
		at := arrivals.timeOf(record, &step)
		if !record.HasKey() && (at == 0 || record.RepeatsLast) {
			if record.RepeatsLast {
				arrivals.repeatLast(record, &step)
			}
			return nil
		}
		draft, err := trainer.EventAt(record.Partition, record.Message, record.Source, at)
		if err != nil {
			return withRemedy(err, settings.Event)
		}
		sawPartition = sawPartition || record.Partition != ""
		step.Event = template.ID(draft)
		if t.From != nil {
			taught.note(t.From, record, step.Event)
			newSources.note(t.From, record)
		}
		added := arrival{labels: arrivals.labelsOf(record, &step)}
		if record.HasKey() {
			added.key = records.add(record, step, struct{}{})
		}
		arrivals.add(record, &step, added, nil)
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	if len(records.inOrder)+arrivals.Len() == 0 {
		return nil, nil, errors.New("no record has a key or a time; name the key with --group-by or --key-pattern, or the time with --time-field")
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
	arrivals.teach(trainer, settings.Window > 0)
	for _, one := range sequences {
		if one.Cut == (sequence.Cut{}) {
			trainer.Add(one.Partition, one.Key, one.Sequence)
		}
	}
	return trainer, slices.Concat(warnings, newSources.warn(), adviseOnKeys(sequences, *settings, t.From != nil)), nil
}
