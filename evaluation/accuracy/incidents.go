package main

import (
	"fmt"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/incident"
)

// A diagnosis is how the incidents of TrainTicket's faults turned out.
type diagnosis struct {
	found, rightService fraction
	incidents           int
	onHealthy           int
}

func (m method) diagnoseTrainTicket() (d diagnosis) {
	s, injections := trainTicket()
	j := m.train(s)
	d.found.of, d.rightService.of = len(injections), len(injections)
	for _, injection := range injections {
		openings := j.replay(asTheyClose(injection.traces))
		d.incidents += len(openings)
		if pages := where(openings, func(o opening) bool { return o.Kind != incident.Change }); len(pages) > 0 {
			d.found.count++
			// The first to open, and the first that the command line lists.
			listed := slices.MinFunc(pages, func(a, b opening) int { return incident.MoreSerious(a.Report, b.Report) })
			if pages[0].Source == injection.service && listed.Source == injection.service {
				d.rightService.count++
			}
		}
	}
	d.onHealthy = len(j.replay(asTheyClose(s.normal)))
	return d
}

// affectedUntilOpen returns how many faults of a kind it took to open an incident
// for them, or 0 if none opened.
func affectedUntilOpen(r recording, stream []logged, openings []opening, kind string) int {
	for _, o := range openings {
		if r.kinds[stream[o.at].Key] == kind {
			return len(where(stream[:o.at+1], func(s logged) bool { return r.kinds[s.Key] == kind }))
		}
	}
	return 0
}

func (m method) tryBursts() (declines, passwords, others int) {
	r := pino()
	stream := asTheyClose(r.mixed)
	openings := m.train(r.split).replay(stream)
	declines, passwords = affectedUntilOpen(r, stream, openings, "decline_surge"), affectedUntilOpen(r, stream, openings, "wrong_password_burst")
	return declines, passwords, len(openings) - min(declines, 1) - min(passwords, 1)
}

// tryAlternating counts the draws in which 40 abnormal sequences, alternating with
// normal ones, open an incident.
func (j judge) tryAlternating() fraction {
	const abnormal = 40
	opened := eachDraw(j.method, func(seed uint64) bool {
		var stream []logged
		normal := shuffled(j.split.normal, seed)
		for i, s := range shuffled(j.split.abnormal, seed)[:abnormal] {
			stream = append(stream, normal[i], s)
		}
		return len(j.replay(stream)) > 0
	})
	return fraction{len(where(opened, func(is bool) bool { return is })), len(opened)}
}

// onShuffledNormals counts the incidents over all draws.
func (j judge) onShuffledNormals() int {
	return len(slices.Concat(eachDraw(j.method, func(seed uint64) []opening { return j.replay(shuffled(j.split.normal, seed)) })...))
}

func printIncidents(m method) {
	t := newTable("Incidents", "Data", "Result")
	d := m.diagnoseTrainTicket()
	t.add("TrainTicket: faults with a `fault` or `slow` incident", d.found.String())
	t.add("TrainTicket: the first names the right service", d.rightService.String())
	t.add("TrainTicket: incidents a fault", fmt.Sprintf("%.2f", float64(d.incidents)/float64(d.found.of)))
	t.add("TrainTicket, healthy: incidents", fmt.Sprint(d.onHealthy))

	declines, passwords, others := m.tryBursts()
	t.add("node-pino: declined cards until their incident opens", fmt.Sprint(declines))
	t.add("node-pino: wrong passwords until their incident opens", fmt.Sprint(passwords))
	t.add("node-pino: other incidents, among its scattered faults", fmt.Sprint(others))
	for _, r := range []recording{postgres(), pino()} {
		t.add(r.name+", healthy: incidents", fmt.Sprint(len(m.train(r.split).replay(asTheyClose(r.normal)))))
	}
	for _, s := range []split{hdfs(), bgl(), adfa()} {
		j := m.train(s)
		t.add(fmt.Sprintf("%s, normals shuffled %d times: incidents", s.name, m.draws), fmt.Sprint(j.onShuffledNormals()))
		t.add(s.name+": draws in which 40 abnormal sequences, alternating with normal ones, open one", j.tryAlternating().String())
	}
	s := rawHDFS()
	t.add(fmt.Sprintf("raw/hdfs, %d healthy blocks in their real order: incidents", len(s.normal)), fmt.Sprint(len(m.train(s).replay(asTheyClose(s.normal)))))
	t.print()
}
