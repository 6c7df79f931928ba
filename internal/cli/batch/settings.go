package batch

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// specFor returns how to make events of records like the first.
func specFor(first *input.Record, options input.Options, spec template.Spec) template.Spec {
	if first.Verbatim {
		spec.Attribute = cmp.Or(options.EventField, model.DefaultEventField)
	}
	return spec
}

// checkSpec finds what is wrong with the flags that say how messages are read.
func checkSpec(spec template.Spec, options input.Options) error {
	if len(spec.IgnoreFields) > 0 && options.EventField != "" {
		return errors.New("--ignore-field has no effect with --event-field, which reads no other field; leave one out")
	}
	_, err := template.NewMiner(spec)
	return err
}

// checkKind refuses to compare event names with message templates, which
// would make every event an unseen one.
func checkKind(record *input.Record, spec template.Spec) error {
	switch {
	case record.Verbatim == (spec.Attribute != ""):
		return nil
	case record.Verbatim:
		return errors.New("this file holds event names, but the model's events are message templates; if these are messages, give --format text")
	}
	return errors.New("this file holds messages, but an earlier one holds event names; name this file's event with --event-field")
}

// withDefaults fills in from a model what the user left open.
func withDefaults(options input.Options, m *model.Model) (input.Options, error) {
	settings := m.Settings()
	if options.EventField != "" && settings.Event.Attribute == "" {
		return options, errors.New("--event-field does not fit the model, whose events are message templates; leave it out, or train with it")
	}
	if options.Named.MessageField != "" && options.EventField == "" && settings.Event.Attribute != "" {
		return options, fmt.Errorf("--message-field does not fit the model, whose events are the values of the field %q, not messages; use --event-field",
			settings.Event.Attribute)
	}
	options.EventField = cmp.Or(options.EventField, settings.Event.Attribute)
	options.PartitionBy = settings.PartitionBy
	options.Format1 = m.Version() == 1
	options.Format2 = !m.Partitions()[0].Vocabulary.KnowsExports()
	options.Trained = input.Layout{
		Format:       input.Format(settings.Input.Format),
		GroupBy:      settings.Input.GroupBy,
		KeyPattern:   settings.Input.KeyPattern,
		MessageField: settings.Input.MessageField,
		TimeField:    settings.Input.TimeField,
		SourceField:  settings.Input.SourceField,
		StartPattern: settings.Input.StartPattern,
	}
	return options, nil
}

func modelInput(layout input.Layout) model.Input {
	return model.Input{
		Format:       string(layout.Format),
		GroupBy:      layout.GroupBy,
		KeyPattern:   layout.KeyPattern,
		MessageField: layout.MessageField,
		TimeField:    layout.TimeField,
		SourceField:  layout.SourceField,
		StartPattern: layout.StartPattern,
	}
}

// checkWindow refuses to judge sequences that are cut otherwise than the model's.
func checkWindow(given time.Duration, trained model.Settings, options input.Options) error {
	switch {
	case trained.Window != 0 && options.Named.StartPattern != "":
		return fmt.Errorf("--start-pattern does not fit the model, which was trained on windows of %s", trained.Window)
	case given == 0 || given == trained.Window:
		return nil
	case trained.Window == 0:
		return errors.New("--window does not fit the model, which was trained without it; leave it out, or train with it")
	}
	return fmt.Errorf("--window %s does not fit the model, which has %s; leave it out, or train afresh", given, trained.Window)
}

// mayHaveStarts reports whether a collector may have split the model's sequences at
// start_when. Earlier releases did not note that in the model.
func mayHaveStarts(settings model.Settings) bool {
	return settings.Input.Format == "" && settings.Window == 0
}

// checkExtends refuses flags that would give the new sequences of a model
// another meaning than its old ones. A pattern may stand in for fields, and
// the reverse, since files of another format may offer only one of the two.
func checkExtends(old model.Settings, options input.Options, spec template.Spec) error {
	list := func(value string) []string {
		if value == "" {
			return nil
		}
		return []string{value}
	}
	for _, flag := range []struct {
		name       string
		old, given []string
		optional   bool
	}{
		{"--event-field", list(old.Event.Attribute), list(options.EventField), false},
		{"--mask", old.Event.Masks, spec.Masks, false},
		{"--ignore-field", old.Event.IgnoreFields, spec.IgnoreFields, false},
		{"--partition-by", list(old.PartitionBy), list(options.PartitionBy), false},
		{"--start-pattern", list(old.Input.StartPattern), list(options.Named.StartPattern), mayHaveStarts(old)},
		{"--group-by", old.Input.GroupBy, options.Named.GroupBy, true},
		{"--key-pattern", list(old.Input.KeyPattern), list(options.Named.KeyPattern), true},
	} {
		switch {
		case len(flag.given) == 0 || slices.Equal(flag.old, flag.given) || flag.optional && len(flag.old) == 0:
		case len(flag.old) == 0:
			return fmt.Errorf("%s conflicts with the --from model, which was trained without it; leave it out, or train afresh", flag.name)
		default:
			return fmt.Errorf("%s %q conflicts with the --from model, which has %q; leave it out, or train afresh", flag.name, flag.given, flag.old)
		}
	}
	return nil
}
