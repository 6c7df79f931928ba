// Package model holds what training learns, and its file.
package model

import (
	"github.com/grammaranomaly/grammaranomaly/internal/event"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// MaxParts bounds the values of the field that a model is partitioned by.
const MaxParts = 256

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
}

// Settings is how a model's sequences and events were made.
type Settings struct {
	Input Input
	Event event.Spec
	// PartitionBy names the field whose values each have a part of their own.
	PartitionBy string
}

// Model is a trained model. It is immutable and safe for concurrent use.
type Model struct {
	settings Settings
	parts    []*Part // by name
	byName   map[string]*Part
	version  int
	checksum func() string
}

func newModel(settings Settings, parts []*Part) *Model {
	m := &Model{settings: settings, parts: parts, byName: make(map[string]*Part, len(parts)), version: formatVersion}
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

// Parts returns the parts in order of their names.
func (m *Model) Parts() []*Part { return m.parts }

// Part returns the part for a value of the partition field, or nil if training
// never saw the value. A model that is not partitioned has one part for all.
func (m *Model) Part(value string) *Part {
	if m.settings.PartitionBy == "" {
		return m.parts[0]
	}
	return m.byName[value]
}

// Part is the events, grammar and calibration of one partition.
type Part struct {
	Name       string
	Vocabulary *event.Vocabulary
	detector   *verdict.Detector
}

// Score judges a sequence of events in time order.
func (p *Part) Score(events []event.ID, cut verdict.Cut) verdict.Verdict {
	return p.detector.Score(events, cut)
}

// Explain says where and how a sequence leaves normal behaviour. The function
// unseen describes the unseen event at a position.
func (p *Part) Explain(events []event.ID, cut verdict.Cut, unseen func(position int) string) verdict.Explanation {
	return p.detector.Explain(events, cut, verdict.Names{Known: p.Vocabulary.Name, Unseen: unseen})
}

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
func (p *Part) Stats() Stats {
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
