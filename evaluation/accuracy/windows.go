package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A windowing is some logs read with no request ids.
type windowing struct {
	name, key      string
	window         time.Duration
	train, healthy string
	faulty         []string
}

func windowings() []windowing {
	const folder = "recorded/node-pino/"
	all := []windowing{{"node-pino", "hostname", time.Second, folder + "train.log.gz", folder + "healthy.log.gz", []string{folder + "mixed.log.gz"}}}
	byService := windowing{"trainticket", "service.name", time.Minute, trainTicketFolder + "train.jsonl.gz", trainTicketFolder + "healthy.jsonl.gz", nil}
	for _, row := range rows(trainTicketFolder + "faults.tsv")[1:] {
		byService.faulty = append(byService.faulty, trainTicketFolder+row[0])
	}
	return append(all, byService)
}

type windowResult struct {
	withNewError, falseAlarms, halfLoad, doubleLoad fraction
	runsWithIncident                                fraction
	onHealthy                                       int
}

// tryWindows stands in for another load with windows of another length.
func (m method) tryWindows(w windowing) (r windowResult) {
	windows := func(file string, window time.Duration) []logged { return read(file, groupBy(w.key), window) }
	j := m.train(split{settings: model.Settings{Window: w.window}, train: windows(w.train, w.window)})
	trained := trainOn(w.train, groupBy(w.key), w.window)
	hasNewError := func(s logged) bool {
		return slices.ContainsFunc(s.Match(j.Partition).Steps, func(step sequence.Step) bool {
			return !step.Event.Known() && j.Vocabulary.Severity(step.Event) >= template.Failure
		})
	}
	var withNewError []logged
	for _, file := range w.faulty {
		run := windows(file, w.window)
		withNewError = append(withNewError, where(run, hasNewError)...)
		r.runsWithIncident.count += min(1, len(m.incidentsIn(scoreFile(trained, file))))
		r.runsWithIncident.of++
	}
	healthy := windows(w.healthy, w.window)
	r.withNewError, r.falseAlarms, r.onHealthy = j.detections(withNewError), j.detections(healthy), len(m.incidentsIn(scoreFile(trained, w.healthy)))
	r.halfLoad, r.doubleLoad = j.detections(windows(w.healthy, w.window/2)), j.detections(windows(w.healthy, 2*w.window))
	return r
}

func printWindows(m method) {
	t := newTable("Windows", "Data", "With a never-seen error, detected", "False alarms", "At half the load", "At twice the load", "Faulty runs with an incident", "Incidents on healthy")
	for _, w := range windowings() {
		r := m.tryWindows(w)
		t.add(fmt.Sprintf("%s by `%s`, %s", w.name, w.key, w.window), r.withNewError.String(), r.falseAlarms.String(),
			r.halfLoad.String(), r.doubleLoad.String(), r.runsWithIncident.String(), fmt.Sprint(r.onHealthy))
	}
	t.print()
}
