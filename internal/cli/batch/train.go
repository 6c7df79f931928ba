package batch

import (
	"context"
	"fmt"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// Training says what to train on.
type Training struct {
	Files []string
	Input input.Options
	Masks []string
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
	report.Warnings = slices.Concat(warnings, adviseOnEvents(trained), report.Warnings)
	if report.SetAside > 0 {
		report.Warnings = append(report.Warnings, fmt.Sprintf("%d training sequences look like faults and were set aside, so their like will be detected; if they are normal, train with --trust", report.SetAside))
	}
	return trained, report, nil
}

func (t Training) read() (trainer *model.Trainer, warnings []string, err error) {
	settings := model.Settings{PartitionBy: t.Input.PartitionBy}
	if t.From == nil {
		t.Input.Detected = func(layout input.Layout) { settings.Input = modelInput(layout) }
		// A bad mask is reported before, and apart from, any line of input.
		if _, err := template.NewMiner(template.Spec{Attribute: t.Input.EventField, Masks: t.Masks}); err != nil {
			return nil, nil, err
		}
	} else {
		trainer, settings = t.From.Extend(), t.From.Settings()
		if err := checkExtends(settings, t.Input, t.Masks); err != nil {
			return nil, nil, err
		}
		if t.Input, err = withDefaults(t.Input, settings); err != nil {
			return nil, nil, err
		}
	}

	var sequences groups[template.Draft]
	sawPart := false
	warnings, err = input.Read(t.Files, t.Input, func(record *input.Record) (err error) {
		if trainer == nil { // only now is it known whether files hold messages or events
			settings.Event = specFor(record, t.Input, t.Masks)
			if trainer, err = model.NewTrainer(settings); err != nil {
				return err
			}
		}
		if err := checkKind(record, settings.Event); err != nil {
			return err
		}
		draft, err := trainer.Event(record.Part, record.Message)
		if err != nil {
			return err
		}
		sawPart = sawPart || record.Part != ""
		sequences.add(record, draft)
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	if settings.PartitionBy != "" && !sawPart && (t.From == nil || t.From.Partition("") == nil) {
		return nil, nil, fmt.Errorf("no record has the field %q to partition by", settings.PartitionBy)
	}

	for _, sequence := range sequences.inOrder {
		trainer.Add(sequence.part, sequence.key, verdict.Untimed(sequence.inTimeOrder(), verdict.Cut{}))
	}
	return trainer, append(warnings, adviseOnKeys(sequences.inOrder, t.From != nil)...), nil
}
