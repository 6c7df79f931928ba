package main

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/report"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func newScore(console *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "score [flags] --model MODEL FILE...",
		Short: "Score logs against a model",
		Long: `Score each sequence of the files. The table shows the highest by score, by
information and by density; the other outputs have every sequence. Input flags
default to those that the model was trained with.`,
		Example: `  grammaranomaly score --model checkout.model today.log
  grammaranomaly score --model checkout.model --by density --top 5 today.log
  grammaranomaly score --model checkout.model --output html logs/ > report.html
  kubectl logs checkout | grammaranomaly score --model checkout.model --output jsonl -`,
		Args: needFiles,
	}
	var scores report.Scores
	output := "table"
	path := addModelFlag(cmd)
	addChoice(cmd, &output, "output", "`KIND` of output", "table", "jsonl", "csv", "html")
	cmd.Flags().Var(&checked{set: func(text string) (err error) {
		scores.Ranked = true
		if scores.Top, err = strconv.Atoi(text); err != nil || scores.Top < 0 {
			return errors.New("use a whole number, or 0 for all")
		}
		return nil
	}}, "top", "show only the `N` highest, or with 0 rank all (a table shows 10)")
	addChoice(cmd, (*string)(&scores.By), "by", "`MEASURE` to rank by", "score", "info", "density")
	threshold := addThresholdFlag(cmd)
	options := addInputFlags(cmd, console)

	cmd.RunE = work(func(cmd *cobra.Command, files []string) (err error) {
		scoring := batch.Scoring{Files: files, Input: options.Options, Window: options.window, Progress: console.counting("scoring")}
		if scoring.Model, err = model.Load(*path); err != nil {
			return err
		}
		if output == "html" {
			if scoring.Spool, err = batch.NewSpool(); err != nil {
				return err
			}
			defer scoring.Spool.Close()
		}
		var warnings []string
		if scores.Sequences, warnings, err = batch.Score(scoring); err != nil {
			return err
		}
		scores.Threshold, scores.Partitioned = *threshold, scoring.Model.Settings().PartitionBy != ""
		if scores.By != "" && !scores.Ranked && (output == "jsonl" || output == "csv") {
			warnings = append(warnings, "--by has no effect on "+output+" without --top; --top 0 ranks all")
		}
		console.warn(warnings...)

		switch out := cmd.OutOrStdout(); output {
		case "jsonl":
			return scores.WriteJSONL(out)
		case "csv":
			return scores.WriteCSV(out)
		case "html":
			return scores.WriteHTML(out, report.Page{Model: *path, Files: files, Warnings: warnings, Spool: scoring.Spool})
		default:
			return scores.WriteTable(out)
		}
	})
	return cmd
}
