package main

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"grammaranomaly": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		// The race detector would otherwise make each command wait a second.
		Setup: func(env *testscript.Env) error { env.Setenv("GORACE", "atexit_sleep_ms=0"); return nil },
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"shop": shop, "exits": exits},
	})
}

// shop [flags] FILE writes synthetic logs, their faulty keys to FILE.keys, and
// those with their kinds to FILE.kinds.
func shop(ts *testscript.TestScript, _ bool, args []string) {
	var options synthetic.Options
	flags := flag.NewFlagSet("shop", flag.ContinueOnError)
	flags.Uint64Var(&options.Seed, "seed", 1, "")
	flags.IntVar(&options.Requests, "requests", 1200, "")
	flags.BoolVar(&options.Deployed, "deployed", false, "")
	morning := flags.Bool("morning", false, "")
	flags.BoolVar(&options.Realistic, "realistic", false, "")
	flags.Func("fault", "", func(fault string) error {
		options.Faults = append(options.Faults, synthetic.Fault(fault))
		return nil
	})
	ts.Check(flags.Parse(args))

	if *morning {
		options = synthetic.Morning()
	}

	log := synthetic.Generate(options)
	var text, keys, kinds bytes.Buffer
	write := log.WriteText
	if strings.HasSuffix(flags.Arg(0), ".jsonl") {
		write = log.WriteJSONL
	}
	ts.Check(write(&text))
	for key, fault := range log.Faulty {
		keys.WriteString(key + "\n")
		kinds.WriteString(key + "\t" + string(fault) + "\n")
	}
	ts.Check(os.WriteFile(ts.MkAbs(flags.Arg(0)+".kinds"), kinds.Bytes(), 0o600))
	ts.Check(os.WriteFile(ts.MkAbs(flags.Arg(0)), text.Bytes(), 0o600))
	ts.Check(os.WriteFile(ts.MkAbs(flags.Arg(0)+".keys"), keys.Bytes(), 0o600))
}

// exits CODE ARGS... runs grammaranomaly, and checks its exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	exit, ok := errors.AsType[*exec.ExitError](ts.Exec("grammaranomaly", args[1:]...))
	if !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", exit, args[0])
	}
}

func TestProgressOnlyShowsOnATerminalDuringLongWork(t *testing.T) {
	for terminal, want := range map[bool]string{
		true:  "\rreading a\\a.log: 2 MiB (50%)\x1b[K\r\x1b[Kwarning: late\n",
		false: "warning: late\n",
	} {
		synctest.Test(t, func(t *testing.T) {
			var stderr strings.Builder
			c := &console{out: &stderr, terminal: terminal, lastDraw: time.Now()}
			c.reading("logs/a\a.log", 1<<20, 4<<20)
			time.Sleep(progressInterval)
			c.reading("logs/a\a.log", 2<<20, 4<<20)
			c.counting("training")(1, 2)
			c.warn("late")
			assert.Equal(t, want, stderr.String())
		})
	}
}
