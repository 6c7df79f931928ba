package main

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// A diagnosis is how a detector fared with some faults.
type diagnosis struct {
	found, rightService fraction
	// alarms counts those for the faults, and most those of the fault with the most.
	alarms, most int
	onHealthy    string
}

func (d *diagnosis) add(service string, blamed []string) {
	d.found.of, d.rightService.of = d.found.of+1, d.rightService.of+1
	d.alarms, d.most = d.alarms+len(blamed), max(d.most, len(blamed))
	if len(blamed) > 0 {
		d.found.count++
		if blamed[0] == service {
			d.rightService.count++
		}
	}
}

func (d diagnosis) row(data, detector string) []string {
	each := fmt.Sprintf("%.2f (%d)", float64(d.alarms)/float64(max(1, d.found.count)), d.most)
	return []string{data, detector, d.found.String(), d.rightService.String(), each, d.onHealthy}
}

// blamedBy names the first source only if the first incident to open and the first to be listed agree.
func blamedBy(incidents []batch.Incident) []string {
	blamed := each(incidents, func(in batch.Incident) string { return in.Source })
	if len(blamed) > 0 && firstOpened(incidents).Source != blamed[0] {
		blamed[0] = ""
	}
	return blamed
}

func sourcesOf(lines []errorLine) []string {
	return each(lines, func(line errorLine) string { return line.source })
}

const openStackFolder = "raw/openstack-faults/"

// diagnoseOpenStack counts every kind of incident but a change, since most failures are one error.
func (m method) diagnoseOpenStack() (ours, grep diagnosis) {
	trained := trainOn(openStackFolder+"train.jsonl.gz", input.Layout{}, 0)
	var alarmed, paged, changed, grepped int
	faults := rows(openStackFolder + "faults.tsv")[1:]
	for i, row := range faults {
		ours.add(row[1], blamedBy(alarmsAmong(m.incidentsIn(scoreFile(trained, openStackFolder+row[0])))))
		grep.add(row[1], sourcesOf(grepErrors(openStackFolder+row[0])))

		healthy := fmt.Sprintf("%shealthy-%03d.jsonl.gz", openStackFolder, i)
		incidents := m.incidentsIn(scoreFile(trained, healthy))
		alarms := min(1, len(alarmsAmong(incidents)))
		alarmed, paged, changed = alarmed+alarms, paged+min(1, len(pagesAmong(incidents))), changed+min(1, len(incidents))-alarms
		grepped += min(1, len(grepErrors(healthy)))
	}
	ours.onHealthy = fmt.Sprintf("%d of %d runs, of which %d page; %d more with a change", alarmed, len(faults), paged, changed)
	grep.onHealthy = fmt.Sprintf("%d of %d runs", grepped, len(faults))
	return ours, grep
}

// scoredTrainTicket has the healthy traces last.
var scoredTrainTicket = sync.OnceValues(func() (faults [][]string, scored []batch.Replaying) {
	trained := trainOn(trainTicketFolder+"train.jsonl.gz", input.Layout{}, 0)
	faults = rows(trainTicketFolder + "faults.tsv")[1:]
	for _, row := range faults {
		scored = append(scored, scoreFile(trained, trainTicketFolder+row[0]))
	}
	return faults, append(scored, scoreFile(trained, trainTicketFolder+"healthy.jsonl.gz"))
})

func (m method) diagnoseTrainTicket() (d diagnosis, onHealthy int) {
	faults, scored := scoredTrainTicket()
	for i, row := range faults {
		d.add(row[2], blamedBy(pagesAmong(m.incidentsIn(scored[i]))))
	}
	onHealthy = len(m.incidentsIn(scored[len(faults)]))
	d.onHealthy = fmt.Sprint(onHealthy)
	return d, onHealthy
}

func grepTrainTicket() (d diagnosis) {
	for _, row := range rows(trainTicketFolder + "faults.tsv")[1:] {
		d.add(row[2], sourcesOf(grepErrors(trainTicketFolder+row[0])))
	}
	d.onHealthy = fmt.Sprintf("%d lines", len(grepErrors(trainTicketFolder+"healthy.jsonl.gz")))
	return d
}

const shopFolder = "recorded/otel-shop/"

// A shopEvent is a row of the shop's faults.tsv, with the incidents that opened during it.
type shopEvent struct {
	name, service string
	isFault       bool
	from, to      time.Time
	incidents     []batch.Incident
}

func (e *shopEvent) covers(at time.Time) bool { return at.After(e.from) && at.Before(e.to) }

// watchShop also returns the incidents outside all events, and how the healthy first minutes were judged.
func (m method) watchShop() (events []shopEvent, others []batch.Incident, detected fraction) {
	scored := scoreFile(trainOn(shopFolder+"train.otlp.jsonl.gz", input.Layout{}, 0), shopFolder+"test.otlp.jsonl.gz")
	others = m.incidentsIn(scored)
	for _, row := range rows(shopFolder + "faults.tsv")[1:] {
		e := shopEvent{name: row[2], service: row[3], isFault: row[4] == "fault", from: must(time.Parse(time.RFC3339, row[0])), to: must(time.Parse(time.RFC3339, row[1]))}
		opened := func(in batch.Incident) bool { return e.covers(in.Opened) }
		e.incidents, others = where(others, opened), slices.DeleteFunc(others, opened)
		events = append(events, e)
	}
	healthy := where(scored.Sequences, func(s batch.Sequence) bool { return s.LastTime() < events[0].from.Add(-time.Second).UnixNano() })
	return events, others, detectedAmong(healthy)
}

func detectedAmong(sequences []batch.Sequence) fraction {
	return fraction{len(where(sequences, func(s batch.Sequence) bool { return s.Score >= verdict.DefaultThreshold })), len(sequences)}
}

func diagnoseShop(events []shopEvent, others []batch.Incident) (ours, grep diagnosis) {
	lines := grepErrors(shopFolder + "test.otlp.jsonl.gz")
	for _, e := range where(events, func(e shopEvent) bool { return e.isFault }) {
		ours.add(e.service, blamedBy(e.incidents))
		grep.add(e.service, sourcesOf(where(lines, func(line errorLine) bool { return e.covers(line.at) })))
	}
	ours.onHealthy = fmt.Sprint(len(where(others, func(in batch.Incident) bool { return in.FirstTime.Before(events[0].from) })))
	grep.onHealthy = fmt.Sprintf("%d lines", len(where(lines, func(line errorLine) bool { return line.at.Before(events[0].from) })))
	return ours, grep
}

// watchLinux returns the incidents of the weeks in which the host ran out of memory, and all.
func (m method) watchLinux() (inOutage, all []batch.Incident) {
	all = m.incidentsIn(scoreFile(trainOn("raw/linux/train.log.gz", input.Layout{}, 0), "raw/linux/test.log.gz"))
	day := func(month time.Month, day int) int64 {
		return logrecord.Nanos(time.Date(0, month, day, 0, 0, 0, 0, time.UTC), logrecord.NoYear)
	}
	return where(all, func(in batch.Incident) bool {
		return day(time.November, 15) <= in.FirstTime.UnixNano() && in.FirstTime.UnixNano() < day(time.December, 10)
	}), all
}

func byKind(incidents []batch.Incident) string {
	var counts []string
	for _, kind := range slices.Backward(incident.Kinds[:]) {
		if n := len(where(incidents, func(in batch.Incident) bool { return in.Kind == kind })); n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, kind))
		}
	}
	if len(counts) == 0 {
		return "none"
	}
	return strings.Join(counts, ", ")
}

func printOutages(m method) {
	const ours, baseline = "Incidents", "Any ERROR line, blaming the first"
	t := newTable("Outages, with no flags", "Data", "Detector", "Found", "Right service", "Alarms a fault (most)", "On healthy logs")
	d, grep := m.diagnoseOpenStack()
	t.add(d.row("OpenStack", ours)...)
	t.add(grep.row("OpenStack", baseline)...)
	d, _ = m.diagnoseTrainTicket()
	t.add(d.row("TrainTicket", ours)...)
	t.add(grepTrainTicket().row("TrainTicket", baseline)...)
	events, others, detected := m.watchShop()
	d, grep = diagnoseShop(events, others)
	t.add(d.row("otel-shop", ours)...)
	t.add(grep.row("otel-shop", baseline)...)
	t.print()

	t = newTable("otel-shop, event by event", "Event", "Kind", "Source", "Reason", "Common")
	for _, e := range append(events, shopEvent{name: "outside any", incidents: others}) {
		for _, in := range e.incidents {
			t.add(e.name, string(in.Kind), in.Source, in.Reason, strings.Join(in.Common, ", "))
		}
	}
	t.print()

	inOutage, all := m.watchLinux()
	t = newTable("Other figures", "Data", "Result")
	t.add("otel-shop, healthy minutes: sequences detected", detected.String())
	t.add("raw/linux, 15 November to 9 December: incidents", byKind(inOutage))
	t.add("raw/linux, all eight months: incidents", byKind(all))
	t.print()
}
