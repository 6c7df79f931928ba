package batch

import (
	"fmt"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Under this many records or sequences, a lopsided share says little.
const enoughToAdvise = 100

// adviseOnKeys warns of a key that ties together too few records, or too many.
// A lesson for an existing model may well be one long request.
func adviseOnKeys(sequences []*group[template.Draft], lesson bool) []string {
	records := 0
	for _, sequence := range sequences {
		records += len(sequence.events)
	}
	longest := slices.MaxFunc(sequences, func(a, b *group[template.Draft]) int { return len(a.events) - len(b.events) })
	switch {
	case records > 1 && records == len(sequences):
		return []string{"every sequence has one event; the key should be shared by the records that belong together"}
	case !lesson && records >= enoughToAdvise && 2*len(longest.events) > records:
		return []string{fmt.Sprintf("%d of %d records have the key %.60q; each request, job or process should have a key of its own",
			len(longest.events), records, longest.key)}
	}
	return nil
}

// adviseOnEvents warns of events that tell too little apart, or too much.
func adviseOnEvents(trained *model.Model) (warnings []string) {
	parts, field := trained.Partitions(), trained.Settings().Event.Attribute
	if len(parts) == 1 && parts[0].Stats().Events == 1 && field == "" {
		return []string{"all messages have one template; name the message with --message-field, or the event with --event-field"}
	}
	remedy := "find the values in them with 'grammaranomaly templates', and hide those with --mask"
	if field != "" {
		remedy = fmt.Sprintf("if the field %q holds messages, name it with --message-field", field)
	}
	for _, part := range parts {
		if stats := part.Stats(); stats.Sequences >= enoughToAdvise && stats.UnseenRate > 0.5 {
			warning := "most sequences have an event that the others lack, so a new event will not stand out; " + remedy
			if part.Name != "" {
				warning = fmt.Sprintf("part %q: %s", part.Name, warning)
			}
			warnings = append(warnings, warning)
		}
	}
	return warnings
}
