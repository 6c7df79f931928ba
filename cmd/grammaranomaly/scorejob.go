package main

import (
	"io"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/report"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// A scoreJob is the flags and the work that the commands which score have in common.
type scoreJob struct {
	console *console
	model   *string
	input   *inputFlags
}

func (j scoreJob) scoring(files []string) (batch.Scoring, error) {
	m, err := model.Load(*j.model)
	return batch.Scoring{Files: files, Input: j.input.Options, Model: m, Window: j.input.window, Progress: j.console.counting("scoring")}, err
}

// score fills in the sequences of scores. The spool may be nil.
func (j scoreJob) score(files []string, spool *batch.Spool, scores *report.Scores) (warnings []string, err error) {
	scoring, err := j.scoring(files)
	if err != nil {
		return nil, err
	}
	scoring.Spool, scores.Partitioned = spool, scoring.Model.Settings().PartitionBy != ""
	scores.Sequences, warnings, err = batch.Score(scoring)
	return warnings, err
}

func (j scoreJob) writeHTML(out io.Writer, files []string, scores report.Scores) error {
	spool, err := batch.NewSpool()
	if err != nil {
		return err
	}
	defer spool.Close()
	warnings, err := j.score(files, spool, &scores)
	if err != nil {
		return err
	}
	history := batch.Replay(scores.Sequences, j.console.counting("replaying"))
	j.console.warn(warnings...)
	return scores.WriteHTML(out, report.Page{Model: *j.model, Files: files, Warnings: warnings, Spool: spool, History: history})
}
