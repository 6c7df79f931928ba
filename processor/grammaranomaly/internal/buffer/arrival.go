package buffer

import (
	"cmp"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// An Arrival is a record as activity sees it, with a key or without. It lives as long as its batch.
type Arrival struct {
	activity.Record
	PartitionName string
	// Partition is nil while learning, and if the model lacks it.
	Partition *model.Partition
	Message   logtext.Message
	Origin    *origin.Origin
	// Fingerprint is equal for a record that is delivered again. It is zero if that cannot be told.
	Fingerprint uint32
	// Item is nil if the record joins no sequence.
	Item *Item
}

// IsMatched reports whether the record has its event: its partition has activity, or will learn it.
func (a *Arrival) IsMatched() bool {
	return a.Partition != nil && (a.Partition.Activity != nil || a.Partition.IsEmpty())
}

// Step returns as much of a step as a record outside any sequence has.
func (a *Arrival) Step() sequence.Step {
	return sequence.Step{Event: a.Event, Fingerprint: a.Fingerprint}
}

// arrive notes a record. The step has its times.
func (s *scopeReader) arrive(message logtext.Message, tags *logrecord.Tags, step *sequence.Step, partitionName string) *Arrival {
	if s.labels == nil || s.labels.Labels != tags.Labels {
		s.labels = s.Labels.Of(&tags.Labels)
	}
	step.Labels = s.labels.ID()
	b := s.batch
	b.Arrivals = append(b.Arrivals, Arrival{PartitionName: partitionName, Message: message, Origin: s.from})
	a := &b.Arrivals[len(b.Arrivals)-1]
	a.Source, a.Time, a.Count, a.Labels, a.Stream = s.keptSource(tags.Source), cmp.Or(step.Stamp(), b.now), tags.Count, s.labels, b.stream
	if s.settings.Model != nil {
		if a.Partition = s.settings.Model.Partition(partitionName); a.Partition == nil && (len(b.Unknown) == 0 || b.Unknown[len(b.Unknown)-1] != partitionName) {
			b.Unknown = append(b.Unknown, partitionName)
		}
	}
	if at := cmp.Or(step.Time, step.Observed); at != 0 {
		if a.Fingerprint = step.Fingerprint; a.Fingerprint == 0 {
			a.Fingerprint = uint32(xxhash.Sum64String(message.Text) + xxhash.Sum64String(string(message.Fields)) + s.from.Hash())
		}
		a.Fingerprint = (a.Fingerprint + uint32(uint64(at)*0x9e3779b97f4a7c15>>32)) | 1
	}
	return a
}

// repeatLast takes syslog's "last message repeated 3 times", if that message is shortly before it in the batch.
func (s *scopeReader) repeatLast(tags *logrecord.Tags) {
	const lookBack = 1000 // keeps a large batch from taking quadratic time
	for _, a := range slices.Backward(s.batch.Arrivals[max(0, len(s.batch.Arrivals)-lookBack):]) {
		if a.Labels != nil && a.Labels.Labels[logrecord.HostLabel] == tags.Labels[logrecord.HostLabel] {
			a.Count, a.Fingerprint = tags.Count, 0
			s.batch.Arrivals = append(s.batch.Arrivals, a)
			return
		}
	}
}

// matchArrivals gives them their events. The items have theirs already.
func (b *Batch) matchArrivals(names map[unseenEvent]string) {
	for i := range b.Arrivals {
		a := &b.Arrivals[i]
		switch {
		case !a.IsMatched():
			continue
		case a.Item != nil:
			a.Event, a.Values = a.Item.Event, a.Item.Values
		default:
			a.Event = a.Partition.Vocabulary.ReadAll(a.Message, &a.Values)
		}
		if !a.Event.Known() {
			a.Name = nameOf(names, a.Partition, a.Event, a.Message)
		}
	}
}

// nameOf keeps the names of unseen events, since in an outage most records have the same.
func nameOf(names map[unseenEvent]string, partition *model.Partition, event template.ID, message logtext.Message) string {
	unseen := unseenEvent{partition, event}
	name, named := names[unseen]
	if !named {
		name = partition.Vocabulary.Describe(message)
		names[unseen] = name
	}
	return name
}
