package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/report"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func newTrain(console *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "train [flags] -o MODEL FILE...",
		Short: "Learn a model from normal logs",
		Long: `Learn a model from logs of normal behaviour, and list the training sequences
that fit the others least. With no key flag, records are grouped by their trace
id, and those without one are watched one by one. A FILE may be a folder, a
glob, gzipped, or - for standard input.`,
		Example: `  grammaranomaly train -o logs.model last-week/
  grammaranomaly train --group-by request.id -o checkout.model logs/
  grammaranomaly train --key-pattern 'req-[0-9a-f]+' -o checkout.model app.log.gz
  grammaranomaly train --group-by trace_id --partition-by service.name -o shop.model otlp.json

  # Teach a model that an alarm was normal.
  grammaranomaly train --from checkout.model -o checkout.model false-alarm.log`,
		Args: needFiles,
	}
	path := cmd.Flags().StringP("output", "o", "", "the `MODEL` file to write (required)")
	require(cmd, "output")
	from := cmd.Flags().String("from", "", "add to this `MODEL`, which also gives the other flags their defaults")
	trust := cmd.Flags().Bool("trust", false, "take every sequence as normal, and set none aside as a likely fault")
	options := addInputFlags(cmd, console)
	spec := addSpecFlags(cmd)
	cmd.Flags().StringVar(&options.PartitionBy, "partition-by", "", "learn a separate partition for each value of this `FIELD`")

	cmd.RunE = work(func(cmd *cobra.Command, files []string) (err error) {
		if err := checkDestination(*path, files); err != nil {
			return err
		}
		options.KeyChosen = console.note
		training := batch.Training{
			Files: files, Input: options.Options, Window: options.window, Masks: spec.Masks, IgnoreFields: spec.IgnoreFields,
			Trust: *trust, Progress: console.counting("training"),
		}
		if cmd.Flags().Changed("from") {
			training.From, err = model.Load(*from)
			if err != nil {
				return err
			}
		}
		trained, findings, err := batch.Train(cmd.Context(), training)
		if err != nil {
			return err
		}
		if err := trained.Save(*path); err != nil {
			return err
		}
		console.warn(findings.Warnings...)
		if input := trained.Settings().Input; !trained.HasActivity() && training.From == nil && options.Named.Format == "" && len(input.GroupBy) == 0 && input.KeyPattern == "" && input.Format == "pairs" {
			console.note("the lines have two words and no time, so they were read as a key and an event; if they are log lines, give --format text")
		}
		return report.WriteTraining(cmd.OutOrStdout(), *path, trained, findings.Strangest)
	})
	return cmd
}

// checkDestination finds the usual mistakes in -o before the long work.
func checkDestination(path string, args []string) error {
	if path == "" || path == "-" {
		return errors.New("-o needs the name of a file")
	}
	destination, err := os.Stat(path)
	if err != nil {
		if _, err := os.Stat(filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("cannot write %s: its folder does not exist", path)
		}
		return nil
	}
	if !destination.Mode().IsRegular() {
		return fmt.Errorf("cannot write %s: it is not a regular file", path)
	}
	files, err := input.Files(args)
	if err != nil {
		return err
	}
	for _, file := range files {
		if source, err := os.Stat(file); err == nil && os.SameFile(source, destination) {
			return fmt.Errorf("cannot write %s: it is also an input; keep the model apart from the logs", path)
		}
	}
	// This keeps -o *.log from replacing the first log.
	if model.HoldsOtherData(path) {
		return fmt.Errorf("cannot write %s: it exists and is not a model; give -o another name, or remove the file", path)
	}
	return nil
}
