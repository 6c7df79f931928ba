package main

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/report"
)

func newScore(console *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "score [flags] --model MODEL FILE...",
		Short: "Score logs against a model",
		Long: `Score each sequence of the files. The table groups the detections by cause, and
shows the highest by information and by density; the other outputs have every
sequence. Input flags default to those that the model was trained with.`,
		Example: `  grammaranomaly score --model checkout.model today.log
  grammaranomaly score --model checkout.model --by density --top 5 today.log
  grammaranomaly score --model checkout.model --output html logs/ > report.html
  kubectl logs checkout | grammaranomaly score --model checkout.model --output jsonl -`,
		Args: needFiles,
	}
	var scores report.Scores
	output := "table"
	job := scoreJob{console: console, model: addModelFlag(cmd)}
	addChoice(cmd, &output, "output", "`KIND` of output", "table", "jsonl", "csv", "html")
	cmd.Flags().Var(&checked{set: func(text string) (err error) {
		scores.Ranked = true
		scores.Top, err = strconv.Atoi(text)
		if err != nil || scores.Top < 0 {
			return errors.New("use a whole number, or 0 for all")
		}
		return nil
	}}, "top", "show only the `N` highest, or with 0 rank all (a table shows 10)")
	addChoice(cmd, (*string)(&scores.By), "by", "`MEASURE` to rank by", "score", "info", "density")
	threshold := addThresholdFlag(cmd)
	job.input = addInputFlags(cmd, console)

	cmd.RunE = work(func(cmd *cobra.Command, files []string) error {
		scores.Threshold = *threshold
		if output == "html" {
			return job.writeHTML(cmd.OutOrStdout(), files, scores)
		}
		warnings, err := job.score(files, nil, nil, &scores)
		if err != nil {
			return err
		}
		if scores.By != "" && !scores.Ranked && (output == "jsonl" || output == "csv") {
			warnings = append(warnings, "--by has no effect on "+output+" without --top; --top 0 ranks all")
		}
		console.warn(warnings...)

		switch out := cmd.OutOrStdout(); output {
		case "jsonl":
			return scores.WriteJSONL(out)
		case "csv":
			return scores.WriteCSV(out)
		default:
			return scores.WriteTable(out)
		}
	})
	return cmd
}
