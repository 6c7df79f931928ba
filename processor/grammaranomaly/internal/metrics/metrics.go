// Package metrics records the processor's own telemetry.
package metrics

import (
	"context"
	"errors"

	"go.opentelemetry.io/collector/processor"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metadata"
)

// Metrics labels every measurement with the processor's name.
type Metrics struct {
	builder *metadata.TelemetryBuilder
	name    attribute.KeyValue
	named   metric.MeasurementOption
}

// Levels is the state that is read when metrics are collected.
type Levels struct {
	OpenSequences, BufferedBytes, Learning, LearnedSequences, StalePartitions int
	// OpenIncidents is nil if incidents are off.
	OpenIncidents map[incident.Kind]int
}

// New creates the instruments.
func New(settings processor.Settings) (*Metrics, error) {
	builder, err := metadata.NewTelemetryBuilder(settings.TelemetrySettings)
	name := attribute.String("processor", settings.ID.String())
	return &Metrics{builder: builder, name: name, named: metric.WithAttributes(name)}, err
}

// Observe reports levels until Shutdown.
func (m *Metrics) Observe(levels func() Levels) error {
	level := func(pick func(Levels) int) metric.Int64Callback {
		return func(_ context.Context, observer metric.Int64Observer) error {
			observer.Observe(int64(pick(levels())), m.named)
			return nil
		}
	}
	return errors.Join(
		m.builder.RegisterProcessorGrammarAnomalyOpenSequencesCallback(level(func(l Levels) int { return l.OpenSequences })),
		m.builder.RegisterProcessorGrammarAnomalyBufferedBytesCallback(level(func(l Levels) int { return l.BufferedBytes })),
		m.builder.RegisterProcessorGrammarAnomalyLearningCallback(level(func(l Levels) int { return l.Learning })),
		m.builder.RegisterProcessorGrammarAnomalyLearnedSequencesCallback(level(func(l Levels) int { return l.LearnedSequences })),
		m.builder.RegisterProcessorGrammarAnomalyModelStaleCallback(level(func(l Levels) int { return l.StalePartitions })),
		m.builder.RegisterProcessorGrammarAnomalyOpenIncidentsCallback(func(_ context.Context, observer metric.Int64Observer) error {
			for kind, count := range levels().OpenIncidents {
				observer.Observe(int64(count), metric.WithAttributes(m.name, attribute.String("kind", string(kind))))
			}
			return nil
		}),
	)
}

// Shutdown stops reporting levels.
func (m *Metrics) Shutdown() { m.builder.Shutdown() }

func (m *Metrics) add(counter metric.Int64Counter, n int) {
	counter.Add(context.Background(), int64(n), m.named)
}

func (m *Metrics) addWith(counter metric.Int64Counter, n int, label attribute.KeyValue) {
	if n > 0 {
		counter.Add(context.Background(), int64(n), metric.WithAttributes(m.name, label))
	}
}

// In counts accepted records.
func (m *Metrics) In(records int) { m.add(m.builder.ProcessorGrammarAnomalyRecordsIn, records) }

// Out counts records that the next consumer took.
func (m *Metrics) Out(records int) { m.add(m.builder.ProcessorGrammarAnomalyRecordsOut, records) }

// Refused counts records handed back to their sender.
func (m *Metrics) Refused(records int) {
	m.add(m.builder.ProcessorGrammarAnomalyRecordsRefused, records)
}

// Dropped counts accepted records that are lost.
func (m *Metrics) Dropped(records int) {
	m.add(m.builder.ProcessorGrammarAnomalyRecordsDropped, records)
}

// Unscored counts records that get no verdict.
func (m *Metrics) Unscored(records int, reason string) {
	m.addWith(m.builder.ProcessorGrammarAnomalyRecordsUnscored, records, attribute.String("reason", reason))
}

// Closed counts closed sequences.
func (m *Metrics) Closed(sequences int, cause string) {
	m.addWith(m.builder.ProcessorGrammarAnomalySequencesClosed, sequences, attribute.String("cause", cause))
}

// Scored records the verdicts on some sequences.
func (m *Metrics) Scored(scores []float64, detections, unseenEvents int) {
	named := []metric.RecordOption{m.named}
	for _, score := range scores {
		m.builder.ProcessorGrammarAnomalyScore.Record(context.Background(), score, named...)
	}
	m.add(m.builder.ProcessorGrammarAnomalyDetections, detections)
	m.add(m.builder.ProcessorGrammarAnomalyUnseenEvents, unseenEvents)
}

// IncidentOpened counts an incident, by the kind that it opened as.
func (m *Metrics) IncidentOpened(kind incident.Kind) {
	m.addWith(m.builder.ProcessorGrammarAnomalyIncidents, 1, attribute.String("kind", string(kind)))
}

// ForwardFailed counts a failed call to the next consumer.
func (m *Metrics) ForwardFailed(permanent bool) {
	m.addWith(m.builder.ProcessorGrammarAnomalyForwardFailures, 1, attribute.Bool("permanent", permanent))
}

// StorageFailed counts a failed storage operation or a damaged entry.
func (m *Metrics) StorageFailed() { m.add(m.builder.ProcessorGrammarAnomalyStorageErrors, 1) }

// ModelRefreshed counts a refresh.
func (m *Metrics) ModelRefreshed(result string) {
	m.addWith(m.builder.ProcessorGrammarAnomalyModelRefreshes, 1, attribute.String("result", result))
}

// ModelLoaded counts an attempt to load or learn a model.
func (m *Metrics) ModelLoaded(err error) {
	outcome := "success"
	if err != nil {
		outcome = "failure"
	}
	m.addWith(m.builder.ProcessorGrammarAnomalyModelLoads, 1, attribute.String("outcome", outcome))
}
