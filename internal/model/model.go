// Package model holds what training learns, and its file.
package model

import (
	"cmp"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/refresh"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// MaxPartitions bounds the values of the field that a model is partitioned by.
const MaxPartitions = 256

// DefaultEventField is where a model of the sequences or pairs format expects
// its events, in a collector or in other formats.
const DefaultEventField = "event"

// Input is how the training files were read. The command line takes its
// defaults from it.
type Input struct {
	Format       string
	GroupBy      []string
	KeyPattern   string
	MessageField string
	TimeField    string
	StartPattern string
	SourceField  string
	// Boundaries are those of the collector that learned the model.
	Boundaries sequence.Boundaries
}

// Settings is how a model's sequences and events were made.
type Settings struct {
	Input Input
	Event template.Spec
	// PartitionBy names the field whose values each have a partition of their own.
	PartitionBy string
	// Window is the span of time that each sequence covers, or zero where
	// sequences have a start and an end of their own.
	Window time.Duration
}

// HasOtherSources reports whether records that take their source from a field, or by
// default if it is "", name their sources otherwise than the training records did.
func (s Settings) HasOtherSources(field string) bool {
	return field != "" && field != cmp.Or(s.Input.SourceField, logrecord.DefaultSourceField)
}

// Model is a trained model. It is immutable and safe for concurrent use.
type Model struct {
	settings   Settings
	partitions []*Partition // by name
	byName     map[string]*Partition
	version    int
	checksum   func() string
}

func newModel(settings Settings, partitions []*Partition) *Model {
	m := &Model{settings: settings, partitions: partitions, byName: make(map[string]*Partition, len(partitions)), version: formatVersion}
	for _, partition := range partitions {
		m.byName[partition.Name] = partition
	}
	return m
}

// Settings returns how the model's sequences and events were made.
func (m *Model) Settings() Settings { return m.settings }

// Version returns the format version of the model's file.
func (m *Model) Version() int { return m.version }

// Checksum returns the SHA-256 that ends the model's file, in hexadecimal.
func (m *Model) Checksum() string { return m.checksum() }

// Partitions returns the partitions in order of their names.
func (m *Model) Partitions() []*Partition { return m.partitions }

// Partition returns the partition for a value of the partition field, or nil if training
// never saw the value. A model that is not partitioned has one partition for all.
func (m *Model) Partition(value string) *Partition {
	if m.settings.PartitionBy == "" {
		return m.partitions[0]
	}
	return m.byName[value]
}

// HasActivity reports whether any partition has learned activity.
func (m *Model) HasActivity() bool {
	return slices.ContainsFunc(m.partitions, func(p *Partition) bool { return p.Activity != nil })
}

// Partition is the events, grammar and calibration for one value of the partition field.
type Partition struct {
	Name       string
	Vocabulary *template.Vocabulary
	// Window is as in Settings.
	Window time.Duration
	// Activity is nil if the training logs had no times, or the model is of an earlier format.
	Activity *activity.Profile
	*verdict.Detector

	history refresh.History
}

// IsEmpty reports whether the partition is only a name so far, waiting for a refresh.
func (p *Partition) IsEmpty() bool { return p.Vocabulary.Len() == 0 }

// Watched returns what activity holds the partition's records against.
func (p *Partition) Watched() activity.Model {
	return activity.Model{Profile: p.Activity, Vocabulary: p.Vocabulary}
}

// Stats is the size of a partition and of its training data.
type Stats struct {
	Sequences int // trained on
	Distinct  int // different sequences among them
	SetAside  int // sequences among them that are suspected faults
	Events    int // different events
	Records   int // events in all sequences
	Symbols   int // the size of the grammar
	// UnseenRate is the share of held-out training sequences with an unseen event.
	UnseenRate float64
}

// Stats returns the size of the partition and of its training data.
func (p *Partition) Stats() Stats {
	stats := Stats{Distinct: p.Distinct(), Events: p.Vocabulary.Len(), Symbols: p.Symbols(), UnseenRate: p.UnseenRate()}
	for _, sample := range p.Samples() {
		stats.Sequences += sample.Count
		if sample.SetAside() {
			stats.SetAside += sample.Count
		}
		stats.Records += sample.Count * len(sample.Events)
	}
	return stats
}
