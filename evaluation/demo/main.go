// Command demo trains on the healthy logs of an invented shop. It then shows the
// incidents that the command line finds in a bad half hour, and those that the built
// collector reports on live traffic. It fails unless they are the ones that were
// planted. It runs from the checkout.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic/sdkshop"
)

const (
	dir     = "build/demo"
	healthy = dir + "/healthy.jsonl"
	today   = dir + "/today.jsonl"
	model   = dir + "/shop.model"
	scored  = dir + "/scored.jsonl"
	page    = dir + "/report.html"
)

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal("demo: ", err)
	}
}

func run() error {
	if err := errors.Join(os.RemoveAll(dir), os.MkdirAll(dir, 0o755)); err != nil {
		return err
	}
	for _, step := range []func() error{train, replay, watch} {
		if err := step(); err != nil {
			return err
		}
	}
	fmt.Printf("\nEverything that was planted was found, and there was no other incident.\n"+
		"Open %s to browse step 2. The collector's output is %s.\n", page, scored)
	return nil
}

func train() error {
	options := sdkshop.Healthy()
	records, err := write(healthy, options)
	if err != nil {
		return err
	}
	fmt.Printf(`1. Learn what is normal

   An invented shop has eight services, which log as OpenTelemetry SDKs do: constant
   messages, with the rest in attributes. Requests have trace ids, and the lines of two
   workers have none. We train on %.0f healthy minutes (%d records), and name no field.

`, options.Length.Minutes(), records)
	args := []string{"train", "-o", model, healthy}
	showCommand(args)
	_, err = commandLine(args...)
	return err
}

func replay() error {
	options := sdkshop.BadMorning()
	records, err := write(today, options)
	if err != nil {
		return err
	}
	fmt.Printf(`
2. Find the incidents in a file, with the command line

   It replays %.0f minutes of the next day (%d records) on the logs' own clock.
   Each thing that we planted is followed by the incident that was found. The kind
   "fault" is meant to page someone. The other kinds here can wait for the morning.

`, options.Length.Minutes(), records)
	args := []string{"incidents", "--model", model, "--output", "jsonl", today}
	showCommand(args)
	lines, err := commandLine(args...)
	if err != nil {
		return err
	}
	found, err := parseIncidents(lines)
	if err != nil {
		return err
	}
	at := func(offset time.Duration) string { return options.Start.Add(offset).Format("15:04") }
	if err := showIncidents(os.Stdout, options.Events, found, at); err != nil {
		return err
	}
	html, err := commandLine("incidents", "--model", model, "--output", "html", today)
	if err != nil {
		return err
	}
	return os.WriteFile(page, html, 0o644)
}

func watch() error {
	options := liveTraffic()
	fmt.Printf(`
3. Watch live traffic, with the real collector

   We send it %.0f seconds of the shop over OTLP, in real time, with three of those faults
   at once. It writes each incident as a log record. The rest is left to step 2, since a
   collector goes by the wall clock: a silence takes 20 seconds or more to show, and a
   change or a lone error within a minute of a fault may count as part of that fault.

`, options.Length.Seconds())
	sent, found, err := collect(options)
	if err != nil {
		return err
	}
	at := func(offset time.Duration) string { return fmt.Sprintf("%3.0f s", offset.Seconds()) }
	if err := showIncidents(os.Stdout, options.Events, found.incidents, at); err != nil {
		return err
	}
	fmt.Print(`
4. Look at single requests, in the same collector's output

   Each record of a request gets anomaly.info, the number of symbols that it takes to
   write the request with the grammar of normal ones, and anomaly.density, which is that
   number divided by the request's length. One odd request is no incident, but it is marked.
`)
	return showRequests(os.Stdout, found, sent)
}

func write(path string, options sdkshop.Options) (records int, err error) {
	var text bytes.Buffer
	logs := sdkshop.Generate(options)
	if err := logs.WriteOTLP(&text); err != nil {
		return 0, err
	}
	return len(logs.Records), os.WriteFile(path, text.Bytes(), 0o644)
}

const commandLinePath = "bin/grammaranomaly"

func showCommand(args []string) { fmt.Printf("   $ %s %s\n", commandLinePath, strings.Join(args, " ")) }

func commandLine(args ...string) ([]byte, error) {
	var messages bytes.Buffer
	command := exec.Command(commandLinePath, args...)
	command.Stderr = &messages
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", command, err, &messages)
	}
	return output, nil
}
