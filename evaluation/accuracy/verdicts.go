package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/measure"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

func printGiven(m method) {
	ranking := newTable("Ranking: AUC / best F1", "Data", "anomaly.score", "I", "D", "3-grams", "gzip")
	alarms := newTable("Alarms", "Data", "Threshold", "F1", "Detected", "False alarms", "Promised")
	for _, s := range []split{hdfs(), rawHDFS(), adfa(), bgl(), xlock()} {
		j := m.train(s)
		row, train := []string{s.name}, j.match(s.train)
		for _, d := range []detector{j.score, j.info, j.density, trigrams(train), gzipGrowth(train)} {
			got := j.measure(d, 0)
			row = append(row, fmt.Sprintf("%.3f / %.3f", got.AUC, got.BestF1))
		}
		ranking.add(row...)
		for _, threshold := range []float64{verdict.DefaultThreshold, verdict.DefaultThreshold - 1} {
			got := j.measure(j.score, threshold)
			alarms.add(s.name, fmt.Sprint(threshold), fmt.Sprintf("%.3f", got.F1),
				fraction{got.Detected, len(s.abnormal)}.String(), fraction{got.FalseAlarms, len(s.normal)}.String(),
				fmt.Sprintf("%.1f", float64(len(s.normal))*math.Pow(10, -threshold)))
		}
	}
	ranking.print()
	alarms.print()
}

// A draw is the result on one seeded variant of a split.
type draw struct {
	measure.Metrics
	falseAlarms fraction
	setAside    int
}

func (m method) try(vary func(seed uint64) split) []draw {
	return eachDraw(m, func(seed uint64) draw {
		j := m.train(vary(seed))
		got := j.measure(j.score, verdict.DefaultThreshold)
		return draw{got, fraction{got.FalseAlarms, len(j.split.normal)}, j.Stats().SetAside}
	})
}

func (m method) tryPolluted(s split, share float64) []draw {
	return m.try(func(seed uint64) split { return s.polluted(share, seed) })
}

func f1Of(draws []draw) []float64 { return each(draws, func(d draw) float64 { return d.F1 }) }

func newDrawsTable(m method, title string) *table {
	return newTable(fmt.Sprintf("%s: median (lowest to highest) of %d draws", title, m.draws), "Data", "AUC", "Best F1", "F1", "False alarms in 1,000", "Set aside")
}

func (t *table) addDraws(name string, draws []draw) {
	t.add(name,
		spread(each(draws, func(d draw) float64 { return d.AUC }), 3),
		spread(each(draws, func(d draw) float64 { return d.BestF1 }), 3),
		spread(f1Of(draws), 3),
		spread(each(draws, func(d draw) float64 { return 1000 * d.falseAlarms.share() }), 1),
		spread(each(draws, func(d draw) float64 { return float64(d.setAside) }), 0))
}

func printRedrawn(m method) {
	t := newDrawsTable(m, "Other splits")
	// xlock has too few sequences to vary.
	for _, s := range []split{hdfs(), rawHDFS(), adfa(), bgl()} {
		t.addDraws(s.name, m.try(s.redrawn))
	}
	t.print()
}

func printPolluted(m method) {
	t := newDrawsTable(m, "Abnormal sequences in training")
	for _, share := range []float64{0.001, 0.003, 0.01, 0.02, 0.03} {
		t.addDraws(fmt.Sprintf("raw/hdfs, %g%%", 100*share), m.tryPolluted(rawHDFS(), share))
	}
	for _, s := range []split{hdfs(), adfa(), bgl()} {
		t.addDraws(s.name+", 1%", m.tryPolluted(s, 0.01))
	}
	t.print()
}

func (r recording) faults(kinds ...string) []logged {
	return where(r.mixed, func(s logged) bool { return slices.Contains(kinds, r.kinds[s.Key]) })
}

// withErrors trains on PostgreSQL with some of each error, and judges the others.
func (m method) withErrors(some int) (detected, falseAlarms fraction) {
	r := postgres()
	s, rest := r.split, []logged(nil)
	for _, kind := range []string{"deadlock", "statement_timeout", "client_vanishes", "wrong_password"} {
		faults := r.faults(kind)
		s.train, rest = slices.Concat(s.train, faults[:some]), append(rest, faults[some:]...)
	}
	j := m.train(s)
	return j.detections(rest), j.detections(s.normal)
}

func printRecorded(m method) {
	t := newTable("Recordings of real programs", "Program", "False alarms", "Detected, by kind of fault")
	for _, r := range []recording{postgres(), pino()} {
		j := m.train(r.split)
		kinds := slices.Compact(slices.Sorted(maps.Values(r.kinds)))
		t.add(r.name, j.detections(r.normal).String(), strings.Join(each(kinds, func(kind string) string {
			return fmt.Sprintf("%s %s", kind, j.detections(r.faults(kind)))
		}), ", "))
	}
	s, _ := trainTicket()
	t.add(s.name, m.train(s).detections(s.normal).String(), "")
	t.print()

	t = newTable("PostgreSQL with four kinds of error in training", "Of each kind", "The others detected", "False alarms")
	for _, some := range []int{1, 3, 5} {
		detected, falseAlarms := m.withErrors(some)
		t.add(fmt.Sprint(some), detected.String(), falseAlarms.String())
	}
	t.print()
}

type hadoopDraw struct{ fatal, falseAlarms fraction }

// tryHadoop trains on half of the normal jobs.
func (m method) tryHadoop() []hadoopDraw {
	jobs, faulty := hadoop()
	fatal := where(faulty, func(s logged) bool {
		return slices.ContainsFunc(s.Messages, func(m logtext.Message) bool { return strings.Contains(m.Text, " FATAL ") })
	})
	return eachDraw(m, func(seed uint64) hadoopDraw {
		mixed := shuffled(jobs, seed)
		j := m.train(split{train: slices.Concat(mixed[:len(mixed)/2]...)})
		return hadoopDraw{j.detections(fatal), j.detections(slices.Concat(mixed[len(mixed)/2:]...))}
	})
}

func printHadoop(m method) {
	draws := m.tryHadoop()
	t := newTable(fmt.Sprintf("Hadoop, trained on half the normal jobs: median (lowest to highest) of %d draws", m.draws),
		fmt.Sprintf("Detected, of %d containers with a FATAL line", draws[0].fatal.of), "False alarms in 100 containers")
	t.add(spread(each(draws, func(d hadoopDraw) float64 { return float64(d.fatal.count) }), 0),
		spread(each(draws, func(d hadoopDraw) float64 { return 100 * d.falseAlarms.share() }), 1))
	t.print()
}
