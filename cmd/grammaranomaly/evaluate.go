package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/report"
)

func newEvaluate(console *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "evaluate [flags] --model MODEL (--normal FILE... --abnormal FILE... | --labels KEYS FILE...)",
		Short: "Measure a model against labelled logs",
		Long: `Measure precision, recall, F1 and AUC. Either keep normal and abnormal logs in
separate files, or list the abnormal keys in a file, one on each line. A second
column, after a tab or a comma, may name the kind of fault: each kind is then
reported too.`,
		Example: `  grammaranomaly evaluate --model checkout.model --normal good/*.log --abnormal bad/*.log
  grammaranomaly evaluate --model checkout.model --labels faulty.tsv week.log.gz

  # The normal logs are a 2% sample.
  grammaranomaly evaluate --model checkout.model --normal-weight 50 --normal sample.log --abnormal bad.log`,
	}
	output, weight := "table", 1.0
	job := scoreJob{console: console, model: addModelFlag(cmd)}
	var labels batch.Labels
	var lists fileLists
	lists.addFlag(cmd, &labels.Normal, "normal", "each `FILE` that follows holds normal sequences")
	lists.addFlag(cmd, &labels.Abnormal, "abnormal", "each `FILE` that follows holds abnormal sequences")
	cmd.Flags().StringVar(&labels.AbnormalKeys, "labels", "", "file that lists the abnormal `KEYS`, and optionally their kinds; every other sequence is normal")
	addPositive(cmd, &weight, "normal-weight", "count each normal sequence `N` times, if they are a sample")
	addChoice(cmd, &output, "output", "`KIND` of output", "table", "json")
	threshold := addThresholdFlag(cmd)
	job.input = addInputFlags(cmd, console)

	var files []string
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		files = lists.claim(args)
		byKeys := labels.AbnormalKeys != "" && len(labels.Normal)+len(labels.Abnormal) == 0
		byFiles := labels.AbnormalKeys == "" && len(labels.Normal) > 0 && len(labels.Abnormal) > 0 && len(files) == 0
		switch {
		case byKeys:
			return needFiles(cmd, files)
		case byFiles:
			return nil
		}
		return errors.New("give the labels either as --normal FILE... --abnormal FILE... or as --labels KEYS FILE...") //nolint:revive,staticcheck // the dots are syntax
	}
	cmd.RunE = work(func(cmd *cobra.Command, _ []string) error {
		scoring, err := job.scoring(files)
		if err != nil {
			return err
		}
		scores, warnings, err := batch.ScoreLabelled(scoring, labels)
		if err != nil {
			return err
		}
		console.warn(warnings...)
		result := report.Evaluate(scores, *threshold, weight)
		if output == "json" {
			return result.WriteJSON(cmd.OutOrStdout())
		}
		return result.WriteTable(cmd.OutOrStdout())
	})
	return cmd
}

// fileLists are flags that also take the arguments after them, as a shell
// leaves them when it expands --normal *.log.
type fileLists []fileList

type fileList struct {
	files    *[]string
	firstArg int
}

func (l *fileLists) addFlag(cmd *cobra.Command, files *[]string, name, usage string) {
	cmd.Flags().Var(&checked{set: func(file string) error {
		*l = append(*l, fileList{files, cmd.Flags().NArg()})
		*files = append(*files, file)
		return nil
	}}, name, usage)
}

// claim gives each list its arguments, and returns those before the first.
func (l fileLists) claim(args []string) []string {
	for i, list := range l {
		end := len(args)
		if i+1 < len(l) {
			end = l[i+1].firstArg
		}
		*list.files = append(*list.files, args[list.firstArg:end]...)
	}
	if len(l) == 0 {
		return args
	}
	return args[:l[0].firstArg]
}
