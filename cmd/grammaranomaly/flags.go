package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// checked is a flag whose value is refused while the arguments are parsed.
type checked struct {
	text string
	set  func(string) error
}

func (c *checked) String() string { return c.text }
func (c *checked) Type() string   { return "string" }

func (c *checked) Set(text string) error {
	c.text = text
	return c.set(text)
}

// addChoice adds a flag that takes one of some words.
func addChoice(cmd *cobra.Command, target *string, name, usage string, choices ...string) {
	cmd.Flags().Var(&checked{text: *target, set: func(text string) error {
		*target = text
		if !slices.Contains(choices, text) {
			var hint string
			if name == "output" && strings.ContainsAny(text, "./") {
				hint = "; results go to standard output, so write a file with > " + text
			}
			return fmt.Errorf("use one of %s%s", strings.Join(choices, ", "), hint)
		}
		return nil
	}}, name, usage+": "+strings.Join(choices, ", "))
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

// addPositive adds a flag that takes a finite number over zero.
func addPositive(cmd *cobra.Command, target *float64, name, usage string) {
	cmd.Flags().Var(&checked{text: fmt.Sprint(*target), set: func(text string) (err error) {
		*target, err = strconv.ParseFloat(text, 64)
		if err != nil || !(*target > 0) || math.IsInf(*target, 0) {
			return errors.New("use a number over 0")
		}
		return nil
	}}, name, usage)
}

// inputFlags is how to read files, and how to split their keys.
type inputFlags struct {
	input.Options
	window time.Duration
}

func addInputFlags(cmd *cobra.Command, console *console) *inputFlags {
	options := &inputFlags{Options: input.Options{Stdin: os.Stdin, Progress: console.reading}}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var(&checked{text: "auto", set: func(text string) (err error) {
		options.Named.Format, err = input.ParseFormat(text)
		return err
	}}, "format", "`FORMAT` of the files: auto, text, jsonl, csv, otlp, sequences, pairs")
	flags.StringSliceVar(&options.Named.GroupBy, "group-by", nil, "`FIELD` whose value is the key of a sequence; repeat for a compound key")
	flags.Var(&checked{set: func(text string) error {
		options.Named.KeyPattern = text
		_, err := logrecord.CompileKeyPattern(text)
		return err
	}}, "key-pattern", "`REGEX` that finds the key in the message: its first group, else its match")
	flags.StringVar(&options.Named.MessageField, "message-field", "", "`FIELD` of jsonl or csv that holds the message")
	flags.StringVar(&options.EventField, "event-field", "", "`FIELD` whose value is the event, in place of the message's template")
	flags.StringVar(&options.Named.TimeField, "time-field", "", "`FIELD` of jsonl or csv that holds the time")
	flags.StringVar(&options.Named.SourceField, "source-field", "", "`FIELD` that names where a record comes from (default "+logrecord.DefaultSourceField+", else the container or syslog's program)")
	flags.Var(&checked{set: func(text string) error {
		options.Named.StartPattern = text
		_, err := regexp.Compile(text)
		return err
	}}, "start-pattern", "`REGEX` for the message that begins a new sequence of its key")
	flags.Var(&checked{set: func(text string) (err error) {
		options.window, err = time.ParseDuration(text)
		if err != nil || options.window <= 0 {
			return errors.New("use a duration with a unit, such as 30s or 5m")
		}
		return nil
	}}, "window", "make a sequence of each key and `DURATION` of time, for keys that never end")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if len(options.Named.GroupBy) > 0 && options.Named.KeyPattern != "" {
			return errors.New("--group-by and --key-pattern both name the key; give one")
		}
		if options.window > 0 && options.Named.StartPattern != "" {
			return errors.New("--window and --start-pattern both split a key's records; give one")
		}
		return nil
	}
	return options
}

// addSpecFlags adds the flags that say how messages are read.
func addSpecFlags(cmd *cobra.Command) *template.Spec {
	var spec template.Spec
	appendTo := func(list *[]string) *checked {
		return &checked{set: func(text string) error {
			*list = append(*list, text)
			_, err := template.NewMiner(spec)
			return err
		}}
	}
	cmd.Flags().Var(appendTo(&spec.Masks), "mask", "`REGEX` for text that is a value and makes no new event; may be repeated")
	cmd.Flags().Var(appendTo(&spec.IgnoreFields), "ignore-field", "`FIELD` that is never read or stored, with all that is in it; may be repeated")
	return &spec
}

func addModelFlag(cmd *cobra.Command) *string {
	defer require(cmd, "model")
	return cmd.Flags().String("model", "", "the `MODEL` file to score against (required)")
}

func addThresholdFlag(cmd *cobra.Command) *float64 {
	threshold := float64(verdict.DefaultThreshold)
	addPositive(cmd, &threshold, "threshold", "detect at this `SCORE`; about 1 normal sequence in 10^SCORE reaches it")
	return &threshold
}

func require(cmd *cobra.Command, flag string) {
	cobra.CheckErr(cmd.MarkFlagRequired(flag))
}

func needFiles(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return errors.New("no input; name files, folders or globs, or - for standard input")
	}
	return nil
}

// suggestFlag adds the likely meaning to the error for an unknown flag, such as
// -m, -group-by or --group_by.
func suggestFlag(cmd *cobra.Command, err error) error {
	if !strings.HasPrefix(err.Error(), "unknown ") {
		return err
	}
	words := strings.Fields(err.Error())
	typed, _, _ := strings.Cut(strings.TrimLeft(words[len(words)-1], "-"), "=")
	name := cmp.Or(map[string]string{"m": "model", "o": "output"}[typed], strings.ReplaceAll(typed, "_", "-"))
	if cmd.Flags().Lookup(name) == nil {
		return err
	}
	return fmt.Errorf("%w; did you mean --%s?", err, name)
}
