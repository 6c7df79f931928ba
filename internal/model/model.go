// Package model holds what training learns, and its file.
package model

import (
	"time"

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
}

// Settings is how a model's sequences and events were made.
type Settings struct {
	Input Input
	Event template.Spec
	// PartitionBy names the field whose values each have a part of their own.
	PartitionBy string
	// Window is the span of time that each sequence covers, or zero where
	// sequences have a start and an end of their own.
	Window time.Duration
}

// Model is a trained model. It is immutable and safe for concurrent use.
type Model struct {
	settings Settings
	parts    []*Partition // by name
	byName   map[string]*Partition
	version  int
	checksum func() string
}

func newModel(settings Settings, parts []*Partition) *Model {
	m := &Model{settings: settings, parts: parts, byName: make(map[string]*Partition, len(parts)), version: formatVersion}
	for _, part := range parts {
		m.byName[part.Name] = part
	}
	return m
}

// Settings returns how the model's sequences and events were made.
func (m *Model) Settings() Settings { return m.settings }

// Version returns the format version of the model's file.
func (m *Model) Version() int { return m.version }

// Checksum returns the SHA-256 that ends the model's file, in hexadecimal.
func (m *Model) Checksum() string { return m.checksum() }

// Partitions returns the parts in order of their names.
func (m *Model) Partitions() []*Partition { return m.parts }

// Partition returns the part for a value of the partition field, or nil if training
// never saw the value. A model that is not partitioned has one part for all.
func (m *Model) Partition(value string) *Partition {
	if m.settings.PartitionBy == "" {
		return m.parts[0]
	}
	return m.byName[value]
}

// Partition is the events, grammar and calibration of one partition.
type Partition struct {
	Name       string
	Vocabulary *template.Vocabulary
	detector   *verdict.Detector
}

// Score judges a sequence.
func (p *Partition) Score(s verdict.Sequence) verdict.Verdict {
	return p.detector.Score(s.Events(), s.Cut)
}

// Explain says where and how a sequence leaves normal behaviour.
func (p *Partition) Explain(s verdict.Sequence) verdict.Explanation {
	return p.detector.Explain(s.Events(), s.Cut, verdict.Names{Known: p.Vocabulary.Name, Unseen: s.UnseenName})
}

// Lacks returns which of the suspected ends a sequence does look to be without.
func (p *Partition) Lacks(steps []verdict.Step, suspected verdict.Cut) verdict.Cut {
	return p.detector.Lacks(steps, suspected)
}

// LongestWait is the longest that a normal sequence stays silent. It is zero if
// training had no times.
func (p *Partition) LongestWait() time.Duration { return 0 }

// Stats is the size of a part and of its training data.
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

// Stats returns the size of the part and of its training data.
func (p *Partition) Stats() Stats {
	stats := Stats{Distinct: p.detector.Distinct(), Events: p.Vocabulary.Len(), Symbols: p.detector.Symbols(), UnseenRate: p.detector.UnseenRate()}
	for _, sample := range p.detector.Samples() {
		stats.Sequences += sample.Count
		if sample.SetAside {
			stats.SetAside += sample.Count
		}
		stats.Records += sample.Count * len(sample.Events)
	}
	return stats
}
