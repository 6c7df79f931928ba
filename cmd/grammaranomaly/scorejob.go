package main

import (
	"io"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/report"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// A scoreJob is the flags and the work that the commands which score have in common.
type scoreJob struct {
	console *console
	model   *string
	input   *inputFlags
	// resolveAfter is zero for the default.
	resolveAfter time.Duration
}

func (j scoreJob) scoring(files []string) (batch.Scoring, error) {
	m, err := model.Load(*j.model)
	return batch.Scoring{Files: files, Input: j.input.Options, Model: m, Window: j.input.window, Progress: j.console.counting("scoring")}, err
}

// score fills in the sequences of scores. The spool and the arrivals may be nil.
func (j scoreJob) score(files []string, spool *batch.Spool, arrivals *batch.Arrivals, scores *report.Scores) (warnings []string, err error) {
	scoring, err := j.scoring(files)
	if err != nil {
		return nil, err
	}
	scoring.Spool, scoring.Arrivals, scores.Partitioned = spool, arrivals, scoring.Model.Settings().PartitionBy != ""
	scores.Sequences, warnings, err = batch.Score(scoring)
	return warnings, err
}

// replay scores the files, and finds their incidents.
func (j scoreJob) replay(files []string, spool *batch.Spool, scores *report.Scores) (history batch.History, warnings []string, err error) {
	var arrivals batch.Arrivals
	if warnings, err = j.score(files, spool, &arrivals, scores); err != nil {
		return history, nil, err
	}
	if history = batch.Replay(batch.Replaying{Sequences: scores.Sequences, Arrivals: &arrivals, ResolveAfter: j.resolveAfter, Progress: j.console.counting("replaying")}); history.Timed && history.RecordCount() == 0 {
		warnings = append(warnings, "the model has learned no activity, so lines outside a request, single errors and silence open no incident; "+
			"it is of an earlier release, or its logs had no times, so train a new one")
	}
	j.console.warn(warnings...)
	return history, warnings, nil
}

func (j scoreJob) writeHTML(out io.Writer, files []string, scores report.Scores) error {
	spool, err := batch.NewSpool()
	if err != nil {
		return err
	}
	defer spool.Close()
	history, warnings, err := j.replay(files, spool, &scores)
	if err != nil {
		return err
	}
	return scores.WriteHTML(out, report.Page{Model: *j.model, Files: files, Warnings: warnings, Spool: spool, History: history})
}
