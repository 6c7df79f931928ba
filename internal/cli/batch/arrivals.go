package batch

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Arrivals keeps what activity needs of every record, so that the records of all files
// can be gone over in order of time. The zero value is empty.
type Arrivals struct {
	list    []arrival
	writers []*writer
	byName  map[writerName]*writer
	values  []template.Values
	labels  activity.LabelSets
	// latest has, by host, the record that syslog's "last message repeated" would stand for.
	latest map[string]int
	// file and time are those of the last record that had a time.
	file int
	time int64

	// These are set by Score.
	model  *model.Model
	unseen unseenNames
	// otherSources is as in activity.Model.
	otherSources bool
}

type arrival struct {
	time  int64
	event template.ID
	// key is nil outside any sequence.
	key    *string
	labels *activity.LabelSet
	writer *writer
	count  int32
	// values counts from 1 in Arrivals.values.
	values int32
	// line is its place in the spool, if there is one.
	line Place
}

type writerName struct {
	partition, source string
	file              int
}

// A writer is a source in one file.
type writer struct {
	writerName
	// last is the time of its last record.
	last int64
}

// Len returns the number of records.
func (a *Arrivals) Len() int {
	if a == nil {
		return 0
	}
	return len(a.list)
}

// timeOf returns zero in a file without times. A stray line with none of its own, such as
// that of a panic, has that of the one before. A record with a key is left to its sequence.
func (a *Arrivals) timeOf(record *input.Record, step *sequence.Step) int64 {
	if !sequence.IsDated(step.Observed) {
		step = &sequence.Step{Time: step.Time}
	}
	if at := cmp.Or(step.Stamp(), step.Time); at != 0 {
		a.file, a.time = record.File, at
	} else if a.file != record.File || record.HasKey() {
		return 0
	}
	return a.time
}

// expect readies the arrivals, which may be nil, for scoring. It reports whether the
// model can do anything with a record that has no key.
func (a *Arrivals) expect(m *model.Model, unseen unseenNames, options input.Options) bool {
	if a == nil {
		return false
	}
	a.model, a.unseen, a.otherSources = m, unseen, m.Settings().HasOtherSources(options.Named.SourceField)
	return m.HasActivity()
}

// labelsOf returns a record's labels, and notes them on its step.
func (a *Arrivals) labelsOf(record *input.Record, step *sequence.Step) *activity.LabelSet {
	if a == nil {
		return nil
	}
	labels := a.labels.Of(&record.Labels)
	step.Labels = labels.ID()
	return labels
}

// add completes and takes the arrival of a record whose step has its event.
func (a *Arrivals) add(record *input.Record, step *sequence.Step, added arrival, values *template.Values) {
	at := a.timeOf(record, step)
	if at == 0 {
		return
	}
	added.time, added.event, added.writer, added.count = at, step.Event, a.writerOf(record), int32(record.Count)
	if values != nil && values[0] != 0 {
		a.values = append(a.values, *values)
		added.values = int32(len(a.values))
	}
	added.writer.last = max(added.writer.last, at)
	if host := record.Labels[logrecord.HostLabel].Value; host != "" {
		if _, known := a.latest[host]; !known {
			host = strings.Clone(host)
		}
		a.latest[host] = len(a.list)
	}
	a.list = append(a.list, added)
}

// repeatLast takes syslog's "last message repeated 3 times".
func (a *Arrivals) repeatLast(record *input.Record, step *sequence.Step) {
	if a == nil {
		return
	}
	if last, ok := a.latest[record.Labels[logrecord.HostLabel].Value]; ok {
		repeated := a.list[last]
		repeated.time, repeated.count = max(repeated.time, a.timeOf(record, step)), int32(record.Count)
		a.list = append(a.list, repeated)
	}
}

func (a *Arrivals) writerOf(record *input.Record) *writer {
	name := writerName{record.Partition, record.Source, record.File}
	if last := len(a.list) - 1; last >= 0 && a.list[last].writer.writerName == name {
		return a.list[last].writer
	}
	if a.byName == nil {
		a.byName, a.latest = map[writerName]*writer{}, map[string]int{}
	}
	w := a.byName[name]
	if w == nil {
		w = &writer{writerName: writerName{strings.Clone(name.partition), strings.Clone(name.source), name.file}}
		a.byName[w.writerName], a.writers = w, append(a.writers, w)
	}
	return w
}

func (a *Arrivals) sort() {
	byTime := func(x, y arrival) int { return cmp.Compare(x.time, y.time) }
	if !slices.IsSortedFunc(a.list, byTime) {
		slices.SortStableFunc(a.list, byTime)
	}
}

// record returns an arrival as activity takes it. A key of windows ties no records together.
func (a *Arrivals) record(one *arrival, hasWindows bool) activity.Record {
	r := activity.Record{Source: one.writer.source, Event: one.event, Time: one.time, Count: int(one.count), Labels: one.labels}
	if one.key != nil {
		if r.Key = *one.key; !hasWindows {
			r.KeyHash = xxhash.Sum64String(r.Key) | 1
		}
	}
	if one.values != 0 {
		r.Values = a.values[one.values-1]
	}
	if !one.event.Known() {
		r.Name = a.unseen[one.event]
	}
	return r
}

// teach gives all records to a trainer.
func (a *Arrivals) teach(trainer *model.Trainer, hasWindows bool) {
	a.sort()
	for i := range a.list {
		r := a.record(&a.list[i], hasWindows)
		trainer.Watch(a.list[i].writer.partition, &r)
	}
}

// fileEnds returns the writers in the order in which their files end, each with that time.
func (a *Arrivals) fileEnds() []writer {
	ends := map[int]int64{}
	for _, w := range a.writers {
		ends[w.file] = max(ends[w.file], w.last)
	}
	writers := make([]writer, len(a.writers))
	for i, w := range a.writers {
		writers[i] = writer{w.writerName, ends[w.file]}
	}
	slices.SortStableFunc(writers, func(x, y writer) int { return cmp.Compare(x.last, y.last) })
	return writers
}
