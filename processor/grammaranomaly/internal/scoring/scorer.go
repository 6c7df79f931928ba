// Package scoring is the second stage: it gives closed sequences their verdicts
// and incidents, and says how those are written into records.
package scoring

import (
	"slices"
	"sync"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/forward"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/learn"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// Settings configure a Scorer.
type Settings struct {
	Threshold float64
	// KeyIsTraceID makes summaries carry their key as their trace id.
	KeyIsTraceID bool
	// HasStartWhen is set if records start sequences, so that a key has many.
	HasStartWhen bool
	// Incidents may be nil, unless there is a Sampler.
	Incidents *Incidents
	// Sampler, if set, is shown every sequence.
	Sampler *learn.Sampler
	Metrics *metrics.Metrics
}

// Scorer judges closed sequences. It is safe for concurrent use.
type Scorer struct{ Settings }

// New returns a Scorer.
func New(settings Settings) *Scorer { return &Scorer{Settings: settings} }

// Result is all that is said about a sequence. That of unscored records is empty.
type Result struct {
	Sequence *buffer.Sequence
	verdict.Verdict
	Detected, Partial bool
	// Reason and Culprits, the sorted positions of records, are set if it is detected.
	Reason   string
	Culprits []int
	// IncidentID and IncidentKind are set if an open incident affects it.
	IncidentID   string
	IncidentKind incident.Kind

	keyIsTraceID bool
	// startTime, if set, tells the sequence from the others of its key.
	startTime string
}

var spareFindings = sync.Pool{New: func() any { return &finding.Findings{} }}

// Score returns a result for each sequence, in their order.
func (sc *Scorer) Score(closed []*buffer.Sequence) []Result {
	results := make([]Result, len(closed))
	scores := make([]float64, 0, len(closed))
	var steps []sequence.Step
	var detections, unseen int
	var findings *finding.Findings
	if sc.Incidents != nil {
		findings = spareFindings.Get().(*finding.Findings)
		defer spareFindings.Put(findings)
	}
	now := time.Now()
	for i, s := range closed {
		result := &results[i]
		result.Sequence, result.keyIsTraceID = s, sc.KeyIsTraceID
		if s.Kind == buffer.Unscored {
			continue
		}
		judged, from := s.ForVerdictWithPositions(steps)
		steps = judged.Steps
		sc.judge(judged, from, findings, result)
		if sc.Incidents != nil && !isLeftover(s) {
			sc.follow(judged, findings, now, result)
		}
		if sc.HasStartWhen || s.Window.Length > 0 {
			result.startTime = formatTime(s.StartTime())
		}

		scores, unseen = append(scores, result.Score), unseen+result.Unseen
		if result.Detected {
			detections++
		}
	}
	sc.Metrics.Scored(scores, detections, unseen)
	return results
}

func (sc *Scorer) judge(judged sequence.Sequence, from []int, findings *finding.Findings, result *Result) {
	partition := result.Sequence.Partition
	result.Verdict, result.Partial = partition.Examine(judged, findings), judged.Cut != sequence.Cut{}
	result.Detected = result.Score >= sc.Threshold
	if result.Detected {
		explanation := partition.Explain(judged)
		result.Reason, result.Culprits = explanation.Reason, slices.Clone(explanation.Culprits)
		for i := 0; from != nil && i < len(result.Culprits); i++ {
			result.Culprits[i] = from[result.Culprits[i]]
		}
		slices.Sort(result.Culprits)
	}
}

func (sc *Scorer) follow(judged sequence.Sequence, findings *finding.Findings, now time.Time, result *Result) {
	id, kind := sc.Incidents.observe(result.Sequence, judged, findings, now)
	if !sc.Incidents.Silent {
		result.IncidentID, result.IncidentKind = id, kind
	}
	if sc.Sampler != nil {
		sc.Sampler.Observe(result.Sequence, judged, findings.List, incident.Pages(kind))
	}
}

// Parcel returns what goes out for the result, which must not change afterwards.
func (r *Result) Parcel() *forward.Parcel {
	s := r.Sequence
	parcel := &forward.Parcel{Tenant: s.Tenant, Sequence: s, Records: s.Records}
	switch s.Kind {
	case buffer.Held:
		parcel.Writer, parcel.AddedBytes = annotated{r}, verdictBytes+len(r.Reason)
	case buffer.Summarized:
		parcel.Records = []origin.Record{{Origin: s.Origins[0]}}
		parcel.Writer, parcel.AddedBytes, parcel.Own = summary{r}, summaryBytes(r), true
	}
	return parcel
}
