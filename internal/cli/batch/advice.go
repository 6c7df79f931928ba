package batch

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Under this many records or sequences, a lopsided share says little.
const enoughToAdvise = 100

// adviseOnKeys warns of a key that ties together too few records, or too many.
// What is added to an existing model may well be one long request.
func adviseOnKeys(sequences []gathered[struct{}], settings model.Settings, adding bool) []string {
	if len(sequences) == 0 {
		return nil
	}
	records := 0
	for _, one := range sequences {
		records += len(one.Steps)
	}
	longest := slices.MaxFunc(sequences, func(a, b gathered[struct{}]) int { return len(a.Steps) - len(b.Steps) })
	lopsided := !adding && records >= enoughToAdvise && 2*len(longest.Steps) > records
	switch {
	case records > 1 && records == len(sequences):
		return []string{"every sequence has one event; the key should be shared by the records that belong together"}
	case lopsided && settings.Window > 0:
		return []string{fmt.Sprintf("%d of %d records are in one window; train on more time, or give a shorter --window", len(longest.Steps), records)}
	case lopsided:
		return []string{fmt.Sprintf("%d of %d records have the key %.60q; each request, job or process should have a key of its own, "+
			"and one that never ends needs --window or --start-pattern", len(longest.Steps), records, longest.Key)}
	case !adding && settings.Window == 0 && records >= enoughToAdvise*len(sequences) && mostNeverEnd(sequences):
		return []string{"most keys last from the start of the input to its end; split them with --window or --start-pattern"}
	}
	return nil
}

// mostNeverEnd is true if most sequences span nearly all the time that there is.
func mostNeverEnd(sequences []gathered[struct{}]) bool {
	var first, last int64 = math.MaxInt64, 0
	for _, one := range sequences {
		if s := sequence.PeriodOf(one.Steps); s.First != 0 {
			first, last = min(first, s.First), max(last, s.Last)
		}
	}
	lasting := 0
	for _, one := range sequences {
		if s := sequence.PeriodOf(one.Steps); last > first && s.Last-s.First > (last-first)/10*9 {
			lasting++
		}
	}
	return len(sequences) > 1 && 2*lasting > len(sequences)
}

// adviseOnEvents warns of events that tell too little apart, or too much.
func adviseOnEvents(trained *model.Model) (warnings []string) {
	partitions, spec := trained.Partitions(), trained.Settings().Event
	if len(partitions) == 1 && partitions[0].Stats().Events == 1 && spec.Attribute == "" {
		return []string{"all messages have one template; name the message with --message-field, or the event with --event-field"}
	}
	for _, partition := range partitions {
		if stats := partition.Stats(); stats.Sequences >= enoughToAdvise && stats.UnseenRate > 0.5 {
			warning := "most sequences have an event that the others lack, so a new event will not stand out; " + fewerEvents(spec)
			if partition.Name != "" {
				warning = fmt.Sprintf("partition %q: %s", partition.Name, warning)
			}
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

// fewerEvents is the remedy for too many.
func fewerEvents(spec template.Spec) string {
	if spec.Attribute != "" {
		return fmt.Sprintf("if the field %q holds messages, name it with --message-field", spec.Attribute)
	}
	return "find the values in them with 'grammaranomaly templates', and hide those with --mask"
}

// withRemedy adds the flag that helps to an error of a shared package.
func withRemedy(err error, spec template.Spec) error {
	if errors.Is(err, template.ErrTooManyTemplates) && spec.Attribute == "" {
		return fmt.Errorf("%w; hide the values in the messages with --mask, or name the event with --event-field", err)
	}
	if errors.Is(err, template.ErrTooManyTemplates) {
		return fmt.Errorf("%w; %s", err, fewerEvents(spec))
	}
	return err
}

func adviseOnFaults(report model.Report) []string {
	if report.SetAside == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d training sequences look like faults and were set aside, so their like will be detected; "+
		"if they are normal, train with --trust", report.SetAside)}
}

// adviseOnModel warns of a model that was trained on other logs.
func adviseOnModel(sequences []Sequence) []string {
	records, unseen := 0, 0
	for _, one := range sequences {
		records, unseen = records+one.Length, unseen+one.Unseen
	}
	if 2*unseen <= records {
		return nil
	}
	return []string{fmt.Sprintf("%d of %d records have an event that training never saw; is this the model for these logs?", unseen, records)}
}

// adviseOnStarts warns of sequences that each hold many of a collector's, if the model
// does not say how that split them.
func adviseOnStarts[E any](sequences []gathered[E], how *splitting, settings model.Settings) []string {
	if how.hasStarts || how.habits == nil || !mayHaveStarts(settings) {
		return nil
	}
	const manyStarts = 3
	records, inMany := 0, 0
	for _, one := range sequences {
		habits, starts := how.habits(one.Partition), 0
		for i := 1; habits != nil && i < len(one.Steps); i++ {
			if event := one.Steps[i].Event; habits.Opens(event) && !habits.Leads(one.Steps[i-1].Event, event) {
				starts++
			}
		}
		records += len(one.Steps)
		if starts+1 >= manyStarts {
			inMany += len(one.Steps)
		}
	}
	if 2*inMany <= records {
		return nil
	}
	return []string{"most keys hold several of the model's sequences, one after another; " +
		"if the collector split them with start_when or end_when, give --start-pattern for the message that begins one"}
}
