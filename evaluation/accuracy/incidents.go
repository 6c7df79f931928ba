package main

import (
	"fmt"
	"slices"
)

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
	t := newTable("Incidents of sequences", "Data", "Result")
	declines, passwords, others := m.tryBursts()
	t.add("node-pino: declined cards until their incident opens", fmt.Sprint(declines))
	t.add("node-pino: wrong passwords until their incident opens", fmt.Sprint(passwords))
	t.add("node-pino: other incidents, among its scattered faults", fmt.Sprint(others))
	for _, r := range [][2]string{{"postgres", "session"}, {"node-pino", "reqId"}} {
		trained := trainOn("recorded/"+r[0]+"/train.log.gz", groupBy(r[1]), 0)
		t.add(r[0]+", healthy: incidents", byKind(m.incidentsIn(scoreFile(trained, "recorded/"+r[0]+"/healthy.log.gz"))))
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
