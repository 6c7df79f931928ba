// Command demo trains on synthetic logs, runs the built collector over a morning
// with a deploy, an outage and a few faulty requests, and shows what it found. It
// runs from the checkout.
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

const (
	dir      = "build/demo"
	scored   = dir + "/scored.jsonl"
	patience = time.Minute
)

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal("demo: ", err)
	}
}

func run() error {
	healthy := synthetic.Generate(synthetic.Options{Seed: 1, Requests: 5000, Realistic: true})
	today := synthetic.Generate(synthetic.Morning())
	if err := errors.Join(os.RemoveAll(dir), os.MkdirAll(dir, 0o755), write("healthy.jsonl", healthy), write("today.jsonl", today)); err != nil {
		return err
	}

	fmt.Println("1. Training on the synthetic logs of a healthy web shop")
	train := exec.Command("bin/grammaranomaly", "train", "--group-by", synthetic.KeyField, "-o", dir+"/shop.model", dir+"/healthy.jsonl")
	fmt.Printf("   %s\n", strings.Join(train.Args, " "))
	if output, err := train.CombinedOutput(); err != nil {
		return fmt.Errorf("training: %w\n%s", err, output)
	}

	fmt.Printf("\n2. Running the collector over %d lines: a deploy, an outage, a rollback, then %d faulty requests\n", len(today.Records), len(today.Faulty))
	fmt.Printf("   DEMO_DIR=%s bin/otelcol-grammaranomaly --config examples/demo.yaml\n", dir)
	if err := collect(len(today.Records)); err != nil {
		return err
	}
	found, err := readOutput(scored)
	if err != nil {
		return err
	}

	fmt.Println("\n3. Incidents, to be paged by")
	wrongIncidents := showIncidents(os.Stdout, found.incidents)
	fmt.Println("\n4. Single requests, to browse (> marks anomaly.culprit)")
	if err := errors.Join(wrongIncidents, showRequests(os.Stdout, found.requests, today)); err != nil {
		return err
	}
	fmt.Printf("\nThe collector's output is %s. For a report page:\n"+
		"   bin/grammaranomaly incidents --model %[2]s/shop.model --output html %[2]s/today.jsonl > %[2]s/report.html\n", scored, dir)
	return nil
}

func write(name string, logs synthetic.Log) error {
	var text bytes.Buffer
	if err := logs.WriteJSONL(&text); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, name), text.Bytes(), 0o644)
}

// collect runs the collector until it has written a number of records. As it stops,
// it writes how each incident stands.
func collect(records int) error {
	ctx, stop := context.WithTimeout(context.Background(), patience)
	defer stop()
	collector := exec.CommandContext(ctx, "bin/otelcol-grammaranomaly", "--config", "examples/demo.yaml")
	collector.Env = append(os.Environ(), "DEMO_DIR="+dir)
	collector.Stderr = os.Stderr
	collector.Cancel = func() error { return collector.Process.Signal(os.Interrupt) }
	collector.WaitDelay = patience
	if err := collector.Start(); err != nil {
		return err
	}
	exited := make(chan error, 1)
	go func() { exited <- collector.Wait() }()
	for {
		select {
		case err := <-exited:
			return errors.Join(errors.New("the collector stopped before it had written every record"), err)
		case <-time.After(200 * time.Millisecond):
		}
		if found, err := readOutput(scored); err != nil || found.records >= records {
			stop()
			if exit := <-exited; !errors.Is(exit, context.Canceled) {
				err = errors.Join(err, exit)
			}
			return err
		}
	}
}
