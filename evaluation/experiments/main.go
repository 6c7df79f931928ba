// Command experiments repeats the experiments of the paper behind grammaranomaly
// and prints the tables of docs/internals/experiments.md. It starts memcached and lighttpd
// on loopback, and talks to nothing else.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
)

func main() {
	demo := flag.String("record-demo", "", "only record a small memcached run, into this `folder`")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	var err error
	if *demo != "" {
		err = record(ctx, memcached, *demo, size{training: 1000, healthy: 200})
	} else {
		err = runAll(ctx, os.Stdout)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "experiments:", err)
		os.Exit(1)
	}
}

func runAll(ctx context.Context, out io.Writer) error {
	programs := []program{memcached, lighttpd}
	var missing error
	for _, p := range programs {
		_, err := p.path()
		missing = errors.Join(missing, err)
	}
	if missing != nil {
		return missing
	}
	if err := reportXlock(ctx, out); err != nil {
		return fmt.Errorf("xlock: %w", err)
	}
	scratch, err := os.MkdirTemp("", "grammaranomaly-experiments")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	for _, p := range programs {
		dir := filepath.Join(scratch, p.name)
		if err := record(ctx, p, dir, size{training: 2000, healthy: 1000}); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		result, err := judgeRecording(ctx, dir)
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		fmt.Fprintf(out, "\n## %s\n\n", p.name)
		result.write(out)
	}
	return nil
}
