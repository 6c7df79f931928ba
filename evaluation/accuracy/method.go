package main

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/measure"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// A method is the product with some constants, and how many seeded variants of a
// split it is tried on.
type method struct {
	verdict  verdict.Constants
	incident incident.Constants
	draws    int
}

func released() method { return method{verdict.DefaultConstants(), incident.DefaultConstants(), 10} }

// A judge is a model that has been trained on a split.
type judge struct {
	*model.Partition
	method method
	split  split
}

func (m method) train(s split) judge {
	trainer := must(model.NewTrainer(s.settings))
	trainer.Constants = &m.verdict
	for _, one := range s.train {
		must(0, one.AddTo(trainer))
	}
	trained, _, err := trainer.Train(context.Background(), nil)
	return judge{must(trained, err).Partition(""), m, s}
}

// eachDraw runs on all cores.
func eachDraw[T any](m method, try func(seed uint64) T) []T {
	results := make([]T, m.draws)
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	var group sync.WaitGroup
	for seed := range results {
		cores <- struct{}{}
		group.Go(func() {
			results[seed] = try(uint64(seed))
			<-cores
		})
	}
	group.Wait()
	return results
}

// A detector gives stranger sequences higher numbers.
type detector func(sequence.Sequence) float64

func (j judge) score(s sequence.Sequence) float64   { return j.Score(s).Score }
func (j judge) info(s sequence.Sequence) float64    { return float64(j.Score(s).Info) }
func (j judge) density(s sequence.Sequence) float64 { return j.Score(s).Density }

func (j judge) match(sequences []logged) []sequence.Sequence {
	return each(sequences, func(s logged) sequence.Sequence { return s.Match(j.Partition) })
}

func (j judge) measure(d detector, threshold float64) measure.Metrics {
	return measure.Scores(each(j.match(j.split.normal), d), each(j.match(j.split.abnormal), d), threshold, j.split.normalWeight())
}

// detections counts the sequences that reach the default threshold.
func (j judge) detections(sequences []logged) fraction {
	found := fraction{of: len(sequences)}
	for _, s := range j.match(sequences) {
		if j.score(s) >= verdict.DefaultThreshold {
			found.count++
		}
	}
	return found
}

// An opening is an incident as it stood in the end, and the sequence that opened it.
type opening struct {
	incident.Report
	at int
}

// replay returns the incidents of a stream in the order of their opening. Where
// sequences have no time, they come a second apart.
func (j judge) replay(stream []logged) []opening {
	tracker := incident.NewTrackerWith(incident.Options{}, j.method.incident)
	var openings []opening
	note := func(reports []incident.Report, at int) {
		for _, r := range reports {
			if r.State == incident.Open && at >= 0 {
				openings = append(openings, opening{r, at})
			}
			for i := range slices.Backward(openings) {
				if openings[i].ID == r.ID {
					openings[i].Report = r
					break
				}
			}
		}
	}
	var findings finding.Findings
	var now time.Time
	for at, s := range j.match(stream) {
		if end := time.Unix(0, endOf(stream[at])); endOf(stream[at]) == 0 {
			now = now.Add(time.Second)
		} else if end.After(now) {
			now = end
		}
		note(tracker.Reports(now), at)
		j.Examine(s, &findings)
		tracker.Observe(incident.Observation{Partition: j.Partition, Key: stream[at].Key, Sequence: s, Findings: &findings, Time: now, Now: now})
		note(tracker.Reports(now), at)
	}
	note(tracker.Standing(), -1)
	return openings
}

// endOf returns a window's start, else the time of the last record, else zero.
func endOf(s logged) (end int64) {
	if s.Number > 0 {
		return s.Start
	}
	for _, step := range s.Records.Steps {
		end = max(end, step.Time)
	}
	return end
}

// asTheyClose returns sequences in the order in which a collector would judge them.
func asTheyClose(sequences []logged) []logged {
	return slices.SortedStableFunc(slices.Values(sequences), func(a, b logged) int { return cmp.Compare(endOf(a), endOf(b)) })
}
