package main

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/report"
	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

func newIncidents(console *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "incidents [flags] --model MODEL FILE...",
		Short: "Find what went wrong, when and where",
		Long: `Replay the records of the files in time order, and list the incidents that a
collector would have reported, the most serious first. Input flags default to
those that the model was trained with.`,
		Example: `  grammaranomaly incidents --model checkout.model today.log
  grammaranomaly incidents --model checkout.model --source-field k8s.pod.name --output jsonl logs/
  grammaranomaly incidents --model checkout.model --output html logs/ > report.html`,
		Args: needFiles,
	}
	output := "table"
	job := scoreJob{console: console, model: addModelFlag(cmd)}
	addChoice(cmd, &output, "output", "`KIND` of output", "table", "jsonl", "html")
	cmd.Flags().DurationVar(&job.resolveAfter, "resolve-after", incident.DefaultResolveAfter, "the least `TIME` for which an incident must be calm to resolve")
	job.input = addInputFlags(cmd, console)

	cmd.RunE = work(func(cmd *cobra.Command, files []string) error {
		if job.resolveAfter < time.Second {
			return errors.New("--resolve-after must be at least 1s")
		}
		scores, out := report.Scores{Threshold: verdict.DefaultThreshold}, cmd.OutOrStdout()
		if output == "html" {
			return job.writeHTML(out, files, scores)
		}
		history, _, err := job.replay(files, nil, &scores)
		if err != nil {
			return err
		}
		incidents := report.Incidents{History: history, Partitioned: scores.Partitioned}
		if output == "jsonl" {
			return incidents.WriteJSONL(out)
		}
		return incidents.WriteTable(out)
	})
	return cmd
}
