package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// size is how large a partition is, or all together.
type size struct {
	Sequences int `json:"sequences"`
	Distinct  int `json:"distinct_sequences"`
	SetAside  int `json:"set_aside"`
	Records   int `json:"records"`
	Events    int `json:"events"`
	Symbols   int `json:"symbols"`
}

func sizeOf(partitions ...*model.Partition) size {
	var total size
	for _, partition := range partitions {
		stats := partition.Stats()
		total.Sequences += stats.Sequences
		total.Distinct += stats.Distinct
		total.SetAside += stats.SetAside
		total.Records += stats.Records
		total.Events += stats.Events
		total.Symbols += stats.Symbols
	}
	return total
}

// WriteTraining tells what was learned, and which sequences may not belong in
// the training data.
func WriteTraining(w io.Writer, path string, trained *model.Model, strangest []model.Strange) error {
	out := newOutput(w)
	total, partitioned := sizeOf(trained.Partitions()...), trained.Settings().PartitionBy != ""
	out.printf("Wrote %s: ", Escape(path))
	if total.Sequences > 0 {
		out.printf("%s, %s, %s, %s", count(total.Sequences, "sequence"), count(total.Records, "record"),
			count(total.Events, "distinct event"), count(total.Symbols, "grammar symbol"))
	} else {
		out.printf("no sequences, %s", count(total.Events, "distinct event"))
	}
	if partitioned {
		out.printf(", in %s", count(len(trained.Partitions()), "partition"))
	}
	out.printf("\n")
	if watched := describeActivity(trained); watched != "" {
		out.printf("Activity: %s\n", watched)
	}
	if len(strangest) > 0 {
		out.printf("\nThe strangest training sequences (check that they are normal):\n")
		rows := [][]string{withPartition(partitioned, "PART", "KEY", "LENGTH", "SCORE", "REASON")}
		for _, s := range strangest {
			rows = append(rows, withPartition(partitioned, s.Part, shorten(s.Key, maxKeyInTable), strconv.Itoa(s.Length), fmt.Sprintf("%.2f", s.Score), s.Reason))
		}
		out.table(rows)
	}
	return out.close()
}

// sourcesOf names the sources whose activity a model has learned, and counts their records.
func sourcesOf(m *model.Model) (names []string, records int, covered time.Duration) {
	for _, partition := range m.Partitions() {
		for _, source := range partition.Activity.Sources() {
			names, records, covered = append(names, source.Name), records+source.Records(), max(covered, partition.Activity.Duration())
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(names))), records, covered
}

// describeActivity returns "" if the model has learned none.
func describeActivity(m *model.Model) string {
	const maxNamed = 8
	names, records, covered := sourcesOf(m)
	text := fmt.Sprintf("%s in %s", count(records, "record"), covered.Round(time.Second))
	if names = slices.DeleteFunc(names, func(name string) bool { return name == "" }); records == 0 {
		return ""
	} else if len(names) == 0 {
		return text + ", with no source"
	}
	text += ", from " + count(len(names), "source")
	if len(names) <= maxNamed {
		text += " (" + Escape(strings.Join(names, ", ")) + ")"
	}
	return text
}

func window(settings model.Settings) string {
	if settings.Window == 0 {
		return ""
	}
	return settings.Window.String()
}

// WriteModelTable describes a model for people.
func WriteModelTable(w io.Writer, m *model.Model) error {
	settings, total := m.Settings(), sizeOf(m.Partitions()...)
	rows := [][]string{
		{"Sequences", fmt.Sprintf("%d (%d distinct)", total.Sequences, total.Distinct)},
		{"Set aside", strconv.Itoa(total.SetAside)},
		{"Records", strconv.Itoa(total.Records)},
		{"Events", strconv.Itoa(total.Events)},
		{"Symbols", strconv.Itoa(total.Symbols)},
	}
	add := func(name, value string) {
		if value != "" {
			rows = append(rows, []string{name, value})
		}
	}
	add("Activity", describeActivity(m))
	add("Format", settings.Input.Format)
	add("Group by", strings.Join(settings.Input.GroupBy, ", "))
	add("Key pattern", settings.Input.KeyPattern)
	add("Message field", settings.Input.MessageField)
	add("Time field", settings.Input.TimeField)
	add("Source field", settings.Input.SourceField)
	add("Start pattern", settings.Input.StartPattern)
	add("Start when", strings.Join(settings.Input.Boundaries.StartWhen, " or "))
	add("End when", strings.Join(settings.Input.Boundaries.EndWhen, " or "))
	add("Window", window(settings))
	add("Event field", settings.Event.Attribute)
	for _, mask := range settings.Event.Masks {
		add("Mask", mask)
	}
	add("Ignored fields", strings.Join(settings.Event.IgnoreFields, ", "))
	add("Partition by", settings.PartitionBy)
	add("File version", strconv.Itoa(m.Version()))
	add("Checksum", m.Checksum())

	out := newOutput(w)
	out.table(rows)
	if settings.PartitionBy != "" {
		rows = [][]string{{"PART", "SEQUENCES", "SET ASIDE", "RECORDS", "EVENTS", "SYMBOLS"}}
		for _, partition := range m.Partitions() {
			s := sizeOf(partition)
			rows = append(rows, []string{strconv.Quote(partition.Name), strconv.Itoa(s.Sequences), strconv.Itoa(s.SetAside),
				strconv.Itoa(s.Records), strconv.Itoa(s.Events), strconv.Itoa(s.Symbols)})
		}
		out.printf("\n")
		out.table(rows)
	}
	return out.close()
}

// WriteModelJSON describes a model for programs.
func WriteModelJSON(w io.Writer, m *model.Model) error {
	type partition struct {
		Name string `json:"name"`
		size
	}
	type watched struct {
		Sources  []string `json:"sources"`
		Records  int      `json:"records"`
		Duration string   `json:"duration"`
	}
	var activity *watched
	if names, records, covered := sourcesOf(m); records > 0 {
		activity = &watched{names, records, covered.Round(time.Second).String()}
	}
	settings := m.Settings()
	var partitions []partition
	if settings.PartitionBy != "" {
		for _, p := range m.Partitions() {
			partitions = append(partitions, partition{p.Name, sizeOf(p)})
		}
	}
	out := newOutput(w)
	out.json(struct {
		size
		Format       string      `json:"format,omitempty"`
		GroupBy      []string    `json:"group_by,omitempty"`
		KeyPattern   string      `json:"key_pattern,omitempty"`
		MessageField string      `json:"message_field,omitempty"`
		TimeField    string      `json:"time_field,omitempty"`
		SourceField  string      `json:"source_field,omitempty"`
		StartPattern string      `json:"start_pattern,omitempty"`
		Window       string      `json:"window,omitempty"`
		EventField   string      `json:"event_field,omitempty"`
		Masks        []string    `json:"masks,omitempty"`
		IgnoreFields []string    `json:"ignore_fields,omitempty"`
		PartitionBy  string      `json:"partition_by,omitempty"`
		Partitions   []partition `json:"parts,omitempty"`
		Activity     *watched    `json:"activity,omitempty"`
		Version      int         `json:"version"`
		Checksum     string      `json:"checksum"`
	}{
		sizeOf(m.Partitions()...), settings.Input.Format, settings.Input.GroupBy, settings.Input.KeyPattern, settings.Input.MessageField,
		settings.Input.TimeField, settings.Input.SourceField, settings.Input.StartPattern, window(settings),
		settings.Event.Attribute, settings.Event.Masks, settings.Event.IgnoreFields, settings.PartitionBy, partitions, activity, m.Version(), m.Checksum(),
	}, "  ")
	return out.close()
}
