package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/report"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func newInspect() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "inspect [flags] MODEL",
		Short: "Show a model's size and how it was trained",
		Example: `  grammaranomaly inspect checkout.model
  grammaranomaly inspect --output json checkout.model`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("name one model file")
			}
			return nil
		},
	}
	output := "table"
	addChoice(cmd, &output, "output", "`KIND` of output", "table", "json")

	cmd.RunE = work(func(cmd *cobra.Command, args []string) error {
		m, err := model.Load(args[0])
		if err != nil {
			return err
		}
		if output == "json" {
			return report.WriteModelJSON(cmd.OutOrStdout(), m)
		}
		return report.WriteModelTable(cmd.OutOrStdout(), m)
	})
	return cmd
}
