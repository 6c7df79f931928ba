package main

import (
	"github.com/spf13/cobra"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/report"
)

func newTemplates(console *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "templates [flags] FILE...",
		Short: "Show the events that messages turn into",
		Long: `Show the templates that training would mine, with counts and an example. No key
is needed. With --output jsonl, print each input line's event, in order.`,
		Example: `  grammaranomaly templates app.log
  grammaranomaly templates --mask 'plan [a-z]+' app.log
  grammaranomaly templates --message-field Content --output jsonl export.csv`,
		Args: needFiles,
	}
	output := "table"
	addChoice(cmd, &output, "output", "`KIND` of output", "table", "jsonl")
	spec := addSpecFlags(cmd)
	options := addInputFlags(cmd, console)

	cmd.RunE = work(func(cmd *cobra.Command, files []string) error {
		options.LineByLine = output == "jsonl"
		mined, warnings, err := batch.Mine(files, options.Options, *spec)
		if err != nil {
			return err
		}
		console.warn(warnings...)
		if output == "jsonl" {
			return report.WriteTemplatesJSONL(cmd.OutOrStdout(), mined)
		}
		return report.WriteTemplatesTable(cmd.OutOrStdout(), mined)
	})
	return cmd
}
