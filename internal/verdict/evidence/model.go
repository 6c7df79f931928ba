package evidence

import (
	"sync"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// Vocabulary is what a detector must know of the events.
type Vocabulary interface {
	Len() int
	Name(template.ID) string
	Severity(template.ID) template.Severity
	ValueStats(template.ID, template.Value) template.ValueStats
	DescribeValue(template.ID, template.Value) (has, normally string)
}

// Events is what follows from a vocabulary, by event.
type Events struct {
	Severities []template.Severity
	Causes     []finding.Cause
}

// EventsOf reads a vocabulary.
func EventsOf(vocabulary Vocabulary) (events Events) {
	for e := range template.ID(vocabulary.Len()) {
		events.Severities = append(events.Severities, vocabulary.Severity(e))
		events.Causes = append(events.Causes, finding.CauseOfName(vocabulary.Name(e)))
	}
	return events
}

// Has reports whether an event is in the vocabulary.
func (events *Events) Has(e template.ID) bool { return e < template.ID(len(events.Causes)) }

// A Model is what all kinds of evidence share. They must not change it.
type Model struct {
	Vocabulary Vocabulary
	Events
	Constants *profile.Constants
	// Owners has, by event, the one source that writes it, or "".
	Owners []string
	// Samples are weighed, and in the order of their runs.
	Samples []profile.Sample

	// Derive sets these.
	Profile     *profile.Profile
	EventScores EventScores
	Neighbours  func() *profile.Neighbours // built for the first explanation
}

// Derive fills in what follows from the samples.
func (m *Model) Derive() {
	m.Profile = profile.New(m.Samples, len(m.Causes), profile.TotalMass(m.Samples), m.Constants)
	m.EventScores = m.ScoreEvents(func(template.Severity, float64) float64 { return 1 })
	m.Neighbours = sync.OnceValue(func() *profile.Neighbours { return profile.NewNeighbours(m.Samples, len(m.Causes)) })
}

// Without returns the model as it would be without the sequences that a fold holds out.
func (m Model) Without(folds *profile.Folds, fold int) *Model {
	training := folds.Training(fold)
	neighbours := profile.NewNeighbours(training, len(m.Causes))
	m.Profile, m.Neighbours = folds.Profile(training), func() *profile.Neighbours { return neighbours }
	return &m
}

// Training is what evidence learns from, besides the model.
type Training struct {
	// Run is the samples that this training adds. Order has the place in it of each new
	// sequence, in the order in which they came, and may be short.
	Run   []profile.Sample
	Order []int32
	Folds *profile.Folds
	// Earlier is the same evidence in the detector that is being taught or refreshed, or nil.
	Earlier Evidence
	// Refreshed is set in a refresh. It has the present number of each of the earlier
	// detector's events, which is not Known if the event was dropped.
	Refreshed []template.ID
	// Advance is called after each fold. Training stops with its error.
	Advance func() error

	// HeldOut is appended to by evidence of events that can point to strange training sequences.
	HeldOut []HeldOut
}

// HeldOut is the score of a sample in a fold that did not learn from it.
type HeldOut struct {
	By           Evidence
	Sample, Fold int
	Score        float64
}
