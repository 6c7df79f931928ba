package main

import (
	"context"
	"regexp"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// These go the command line's whole way from a file of the data, so activity has its say.

func trainOn(name string, layout input.Layout, window time.Duration) *model.Model {
	trained, _, err := batch.Train(context.Background(), batch.Training{Files: []string{must(dataset.Find(name))}, Input: input.Options{Named: layout}, Window: window})
	return must(trained, err)
}

func scoreFile(trained *model.Model, name string) batch.Replaying {
	arrivals := &batch.Arrivals{}
	sequences, _, err := batch.Score(batch.Scoring{Files: []string{must(dataset.Find(name))}, Model: trained, Arrivals: arrivals})
	return batch.Replaying{Sequences: must(sequences, err), Arrivals: arrivals}
}

// incidentsIn lists the most serious first.
func (m method) incidentsIn(scored batch.Replaying) []batch.Incident {
	scored.Constants = &m.incident
	return batch.Replay(scored).Incidents
}

func pagesAmong(incidents []batch.Incident) []batch.Incident {
	return where(incidents, func(in batch.Incident) bool { return incident.Pages(in.Kind) })
}

func alarmsAmong(incidents []batch.Incident) []batch.Incident {
	return where(incidents, func(in batch.Incident) bool { return in.Kind != incident.Change })
}

func firstOpened(incidents []batch.Incident) batch.Incident {
	return slices.MinFunc(incidents, func(a, b batch.Incident) int { return a.Opened.Compare(b.Opened) })
}

// An errorLine is what the baseline, grep ERROR, finds.
type errorLine struct {
	source string
	at     time.Time
}

var saysError = regexp.MustCompile(`\b(ERROR|FATAL|CRITICAL)\b`)

// grepErrors returns the lines in order of time.
func grepErrors(name string) (found []errorLine) {
	must(input.Read([]string{must(dataset.Find(name))}, input.Options{Keyless: true}, func(r *input.Record) error {
		if r.Message.Level >= logtext.Error || saysError.MatchString(r.Message.Text) {
			found = append(found, errorLine{r.Source, time.Unix(0, r.Time)})
		}
		return nil
	}))
	slices.SortStableFunc(found, func(a, b errorLine) int { return a.at.Compare(b.at) })
	return found
}
