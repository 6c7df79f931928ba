package input

import (
	"errors"
	"fmt"
	"strings"
)

// losses accounts for every record that is read but not delivered.
type losses struct {
	keyless         tally
	survey          keySurvey
	eventless       tally
	eventlessFields []string
	own, torn       tally
	// traced counts stack traces that a collector on its defaults would leave out.
	traced tally
	// timeless names the files of JSON or CSV in which no time was found.
	timeless []string
	warnings []string
}

// tally counts lines, and remembers where the first was.
type tally struct {
	count int
	first string
}

func (t *tally) add(at *lines) {
	t.count++
	if t.count == 1 {
		t.first = at.place()
	}
}

func (l *losses) warn(format string, args ...any) {
	l.warnings = append(l.warnings, fmt.Sprintf(format, args...))
}

func (r *reader) counted() int {
	if r.EveryLine {
		return r.delivered + r.eventless.count
	}
	return r.keyed + r.keyless.count + r.eventless.count
}

// maySuggestKeys is true while the read may yet end with advice on keys.
func (r *reader) maySuggestKeys() bool {
	if r.KeyChosen != nil && !r.layout.namesKey() {
		return true
	}
	return r.keyed == 0 && r.eventless.count == 0 && (!r.Keyless || r.Named.namesKey())
}

// keyNote says what the key was where the user named none.
func (r *reader) keyNote() string {
	note := "no key is named and no record has a trace id, so records form no sequences and only their activity is learned"
	if r.keyed > 0 {
		note = fmt.Sprintf("no key is named, so the key is the trace id, which %d of %d records have", r.keyed, r.counted())
	}
	if r.keyless.count > r.keyed {
		note += r.survey.otherKeys(r.keyless.count)
	}
	return note
}

// conclude reports the losses: as warnings, or as an error if nothing is left.
func (r *reader) conclude() error {
	if r.torn.count > 0 {
		r.warn("skipped %s, as a running or crashed collector leaves them (the first is at %s)", counted(r.torn.count, "half-written line"), r.torn.first)
	}
	if r.delivered == 0 || r.Keyless && r.keyed == 0 && r.Named.namesKey() {
		return errors.New(strings.Join(append([]string{r.whyNothing()}, r.warnings...), "\n"))
	}
	total := r.counted()
	if r.KeyChosen != nil && !r.layout.namesKey() && !r.format.holdsEvents() {
		r.KeyChosen(r.keyNote())
	}
	switch {
	case r.keyless.count == 0, !r.layout.namesKey(): // with no key named, many records have none
	case !r.Keyless:
		r.warn("skipped %d of %d records without a key (the first is at %s)", r.keyless.count, total, r.keyless.first)
	default:
		r.warn("%d of %d records have no key, and join no sequence (the first is at %s)", r.keyless.count, total, r.keyless.first)
	}
	if r.traced.count > 0 && r.layout.namesKey() {
		r.warn("joined %s to the record before (the first is at %s); a collector needs multiline to see the same events",
			counted(r.traced.count, "stack trace"), r.traced.first)
	}
	if len(r.timeless) > 0 {
		r.warn("found no time in %s, so records keep their file order, which must be oldest first; name the time with --time-field", someOf(r.timeless))
	}
	if r.start != nil && !r.sawStart {
		r.warn("no record matches the start pattern '%s', so each key has one sequence", r.start)
	}
	if r.Named.SourceField != "" && !r.sawSource {
		r.warn("no record has the --source-field %s", quote(r.sourceField))
	}
	if r.cutKeys.many() {
		r.warn("--key-pattern takes only %s of %s, so different ids may share a sequence", quote(r.cutKeys.key), quote(r.cutKeys.whole))
	}
	if r.eventless.count > 0 {
		r.warn("skipped %d of %d records without the event field %q (the first is at %s)",
			r.eventless.count, total, r.EventField, r.eventless.first)
	}
	return nil
}

func (r *reader) whyNothing() string {
	switch {
	case r.eventless.count > 0:
		return fmt.Sprintf("%s: events are taken from the field %q, not from messages, and no record has that field%s",
			r.eventless.first, r.EventField, listFields(r.eventlessFields))
	case r.keyless.count == 0 && r.own.count > 0:
		return "the input holds only the processor's own summaries and incidents; give the logs that they were made from"
	case r.keyless.count == 0:
		return "the input holds no records"
	}
	cause := "no key is named and no record has a trace id; say what groups records into a sequence with --group-by FIELD or --key-pattern REGEX"
	suggestions, found := r.survey.suggestions(r.keyless.count, r.files)
	switch {
	case r.pattern != nil:
		cause = fmt.Sprintf("no record has a key: none of the %d matches the pattern '%s'", r.keyless.count, r.layout.KeyPattern)
	case len(r.layout.GroupBy) > 0:
		cause = fmt.Sprintf("no record has a key: none of the %d has the field %s", r.keyless.count, quoteAll(r.layout.GroupBy, " with "))
	case r.sawText && r.Named.Format == Auto && !found:
		suggestions += "\nif the lines hold event names and not messages, give --format sequences or --format pairs"
	}
	if r.EventField != "" && r.Trained.Format.holdsEvents() {
		cause += fmt.Sprintf("\nthe model's events are taken from the field %q, not from messages", r.EventField)
	}
	if !found {
		cause += r.survey.sample()
	}
	return r.keyless.first + ": " + cause + suggestions
}

func someOf(files []string) string {
	if len(files) == 1 {
		return files[0]
	}
	return fmt.Sprintf("%s and %d more files", files[0], len(files)-1)
}

const maxListedFields = 20

// listFields ends a message with the fields that a user could name instead.
func listFields(names []string) string {
	if len(names) == 0 {
		return ""
	}
	if len(names) > maxListedFields {
		return "; the fields are " + quoteAll(names[:maxListedFields], ", ") + " and more"
	}
	return "; the fields are " + quoteAll(names, ", ")
}

func quoteAll(values []string, separator string) string {
	quoted := make([]string, len(values))
	for i, value := range values {
		quoted[i] = quote(value)
	}
	return strings.Join(quoted, separator)
}

// quote makes a user's value safe and short enough for a message.
func quote(value string) string {
	const limit = 60
	if len(value) > limit {
		return fmt.Sprintf("%q...", strings.ToValidUTF8(value[:limit], ""))
	}
	return fmt.Sprintf("%q", value)
}
