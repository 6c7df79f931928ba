// Command grammaranomaly trains models of normal log sequences, and scores
// files against them.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/report"
)

// version is set with -ldflags "-X main.version=...".
var version string

const (
	exitFailure = 1
	exitUsage   = 2
)

func main() {
	os.Exit(run())
}

func run() int {
	console := newConsole(os.Stderr)
	cmd, err := newRoot(console).ExecuteC()
	console.clearProgress()
	if err == nil {
		return 0
	}
	prefix := "grammaranomaly: "
	for line := range strings.Lines(err.Error()) {
		fmt.Fprintln(os.Stderr, prefix+report.Escape(strings.TrimSpace(line)))
		prefix = "  "
	}
	if _, ok := errors.AsType[failure](err); ok {
		return exitFailure
	}
	fmt.Fprintf(os.Stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
	return exitUsage
}

// failure is an error of the work itself. Any other is one of usage.
type failure struct{ error }

// work adapts a command's body, which runs once its arguments are checked.
func work(body func(cmd *cobra.Command, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if err := body(cmd, args); err != nil {
			return failure{err}
		}
		return nil
	}
}

func newRoot(console *console) *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "grammaranomaly",
		Short: "Find log sequences that break the grammar of normal behaviour",
		Long: `grammaranomaly groups log records into sequences by a key, learns a grammar of
normal sequences, and scores new ones against it. Its models are those of the
grammar_anomaly processor for the OpenTelemetry Collector.`,
		Example: `  grammaranomaly train --group-by request.id -o checkout.model normal.jsonl
  grammaranomaly incidents --model checkout.model today.jsonl
  grammaranomaly score --model checkout.model today.jsonl`,
		Version:       buildVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(suggestFlag)
	root.AddCommand(newTrain(console), newIncidents(console), newScore(console), newEvaluate(console), newInspect(), newTemplates(console))
	return root
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
