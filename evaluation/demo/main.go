// Command demo trains on synthetic logs, runs the built collector over logs with
// a few faulty requests, and shows what it found. It runs from the checkout.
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
	"time"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

const (
	dir      = "build/demo"
	patience = time.Minute
)

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal("demo: ", err)
	}
}

func run() error {
	healthy := synthetic.Generate(synthetic.Options{Seed: 1, Requests: 5000})
	today := synthetic.Generate(synthetic.Options{Seed: 2, Requests: 500, Faults: []synthetic.Fault{
		synthetic.Skipped, synthetic.Repeated, synthetic.Swapped, synthetic.NewError,
	}})
	if err := errors.Join(os.RemoveAll(dir), os.MkdirAll(dir, 0o755), write("healthy.log", healthy), write("today.log", today)); err != nil {
		return err
	}

	fmt.Println("1. Training on the synthetic logs of a healthy web shop")
	train := exec.Command("bin/grammaranomaly", "train", "--key-pattern", synthetic.KeyPattern, "-o", dir+"/shop.model", dir+"/healthy.log")
	fmt.Printf("\n   bin/grammaranomaly train --key-pattern '%s' -o %s/shop.model %s/healthy.log\n", synthetic.KeyPattern, dir, dir)
	if output, err := train.CombinedOutput(); err != nil {
		return fmt.Errorf("training: %w\n%s", err, output)
	}

	fmt.Printf("\n2. Running the collector over %d more lines, with %d faulty requests among them\n", len(today.Records), len(today.Faulty))
	fmt.Printf("\n   DEMO_DIR=%s bin/otelcol-grammaranomaly --config examples/demo.yaml\n", dir)
	requests, err := collect(len(today.Records))
	if err != nil {
		return err
	}

	fmt.Println("\n3. What it found (> marks anomaly.culprit)")
	if err := show(requests, today.Faulty); err != nil {
		return err
	}
	fmt.Printf("\nThe collector's output is %[1]s/scored.jsonl. For a report page:\n\n"+
		"   bin/grammaranomaly score --model %[1]s/shop.model --output html %[1]s/today.log > %[1]s/report.html\n", dir)
	return nil
}

func write(name string, logs synthetic.Log) error {
	var text bytes.Buffer
	if err := logs.WriteText(&text); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, name), text.Bytes(), 0o644)
}

// collect runs the collector until it has written a number of records.
func collect(records int) ([]request, error) {
	ctx, stop := context.WithTimeout(context.Background(), patience)
	defer stop()
	collector := exec.CommandContext(ctx, "bin/otelcol-grammaranomaly", "--config", "examples/demo.yaml")
	collector.Env = append(os.Environ(), "DEMO_DIR="+dir)
	collector.Stderr = os.Stderr
	collector.Cancel = func() error { return collector.Process.Signal(os.Interrupt) }
	collector.WaitDelay = patience
	if err := collector.Start(); err != nil {
		return nil, err
	}
	exited := make(chan error, 1)
	go func() { exited <- collector.Wait() }()
	for {
		select {
		case err := <-exited:
			return nil, errors.Join(errors.New("the collector stopped before it had written every record"), err)
		case <-time.After(200 * time.Millisecond):
		}
		if requests, written, err := readOutput(dir + "/scored.jsonl"); err != nil || written >= records {
			stop()
			if exit := <-exited; !errors.Is(exit, context.Canceled) {
				err = errors.Join(err, exit)
			}
			return requests, err
		}
	}
}
