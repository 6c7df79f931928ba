package main

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// without has the factor that takes a constant out of the method, where one does.
var without = map[string][]float64{
	"FirmShare": {0}, "MostFaults": {math.Inf(1)}, "RarityWeight": {0}, "LengthPadding": {0}, "Jitter": {0}, "NoiseShare": {0},
}

// variants returns the method as it is, and with each of some constants halved, doubled and taken out.
func (m method) variants(constants func(*method) reflect.Value) (names []string, all []method) {
	// Each variant costs as much as all other tables with this many draws.
	m.draws = 3
	names, all = []string{"None"}, []method{m}
	for field := range constants(&m).Type().Fields() {
		for _, factor := range append([]float64{0.5, 2}, without[field.Name]...) {
			varied := m
			value := constants(&varied).FieldByIndex(field.Index)
			value.SetFloat(value.Float() * factor)
			names, all = append(names, fmt.Sprintf("%s %g", field.Name, value.Float())), append(all, varied)
		}
	}
	return names, all
}

func printConstants(released method) {
	t := newTable("The verdict's constants, halved, doubled and taken out (F1 is the worst of 3 draws)", "Changed",
		"hdfs F1", "raw/hdfs F1, 1% faults", "adfa AUC", "bgl AUC", "Recordings: slow steps", "Recordings: false alarms", "PostgreSQL with 5 of each error", "Hadoop: most false alarms in 100", "TrainTicket: false alarms", "Incidents on those healthy runs")
	names, variants := released.variants(func(m *method) reflect.Value { return reflect.ValueOf(&m.verdict).Elem() })
	for i, m := range variants {
		auc := func(s split) string {
			j := m.train(s)
			return fmt.Sprintf("%.3f", j.measure(j.score, verdict.DefaultThreshold).AUC)
		}
		var slow, falseAlarms fraction
		incidents := 0
		for _, r := range []recording{postgres(), pino()} {
			j := m.train(r.split)
			incidents += len(j.replay(asTheyClose(r.normal)))
			slow, falseAlarms = slow.plus(j.detections(r.faults("slow_step"))), falseAlarms.plus(j.detections(r.normal))
		}
		traces, _ := trainTicket()
		onTraces := m.train(traces)
		incidents += len(onTraces.replay(asTheyClose(traces.normal)))
		errors, _ := m.withErrors(5)
		t.add(names[i], fmt.Sprintf("%.3f", slices.Min(f1Of(m.try(hdfs().redrawn)))), fmt.Sprintf("%.3f", slices.Min(f1Of(m.tryPolluted(rawHDFS(), 0.01)))),
			auc(adfa()), auc(bgl()), slow.String(), falseAlarms.String(), errors.String(),
			fmt.Sprintf("%.1f", slices.Max(each(m.tryHadoop(), func(d hadoopDraw) float64 { return 100 * d.falseAlarms.share() }))),
			onTraces.detections(traces.normal).String(), fmt.Sprint(incidents))
	}
	t.print()

	t = newTable("The constants of incidents, halved, doubled and taken out", "Changed",
		"TrainTicket: found", "Right service", "Declines until open", "Wrong passwords until open", "Incidents on all healthy streams")
	names, variants = released.variants(func(m *method) reflect.Value { return reflect.ValueOf(&m.incident).Elem() })
	for i, m := range variants {
		d, healthy := m.diagnoseTrainTicket()
		declines, passwords, _ := m.tryBursts()
		for _, r := range []recording{postgres(), pino()} {
			healthy += len(m.train(r.split).replay(asTheyClose(r.normal)))
		}
		for _, s := range []split{hdfs(), bgl(), adfa()} {
			healthy += m.train(s).onShuffledNormals()
		}
		t.add(names[i], d.found.String(), d.rightService.String(), fmt.Sprint(declines), fmt.Sprint(passwords), fmt.Sprint(healthy))
	}
	t.print()
}
