package incident

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// A fleet is healthy services with nights, weekends, nightly jobs, deploys and scaling.
type fleet struct {
	logs
	services []service
}

type service struct {
	name string
	// peak is its requests a second on a weekday afternoon.
	peak                      float64
	warnings, errors          float64 // shares of requests
	timer                     time.Duration
	timerWarns, hasNightlyJob bool
	// release counts the deploys. Each replaces the pods, and some add a line.
	release, pods, extraLines int
}

func newFleet(seed uint64, services int) *fleet {
	f := &fleet{logs: newLogs(seed)}
	for i := range services {
		f.services = append(f.services, service{
			name: fmt.Sprintf("service%c%c", 'a'+i/26, 'a'+i%26), peak: 0.005 * math.Pow(100, f.Float64()),
			warnings: 0.05 * f.Float64() * f.Float64(), errors: 0.005 * f.Float64() * f.Float64(),
			timer: time.Duration(1+f.IntN(10)) * time.Minute, timerWarns: i%4 == 0, hasNightlyJob: i%7 == 0,
		})
	}
	return f
}

var extraLines = []string{"feature flags evaluated", "quota checked", "audit entry written", "locale chosen"}

// hour returns the entries of the hour that begins at start.
func (f *fleet) hour(start time.Duration) (all []entry) {
	// Traffic is a twentieth at night, under half at the weekend, and wanders from hour to hour.
	load := daily(0.05, 1)(start) * math.Exp(0.3*f.NormFloat64())
	if start/oneDay%7 >= 5 {
		load *= 0.4
	}
	for i := range f.services {
		s := &f.services[i]
		running, wanted := s.pods, 2+int(6*min(load, 1.5))
		if f.IntN(72) == 0 { // a deploy every three days
			s.release, running = s.release+1, 0
			s.extraLines = min(len(extraLines), s.extraLines+f.IntN(4)/3)
		}
		s.pods = wanted
		pod := func(n int) string { return fmt.Sprint(s.name, "-", s.release, "-", n) }
		add := func(at time.Duration, n int, text string) {
			all = append(all, entry{at: at, source: s.name, pod: pod(n), version: fmt.Sprint("1.", s.release), text: text})
		}
		for n := running; n < wanted; n++ {
			for line, text := range []string{"starting application", "WARN no tracing endpoint is set", "listening on port 8080"} {
				add(start+time.Duration(n-running)*5*time.Second+time.Duration(line)*time.Second/2, n, text)
			}
		}
		for n := range wanted {
			for _, e := range f.onTimer(start+time.Duration(n)*time.Second, start+time.Hour-time.Second, s.timer, "", "") {
				if add(e.at, n, "connection pool checked"); s.timerWarns {
					add(e.at, n, "WARN metrics push skipped")
				}
			}
		}
		for _, e := range f.byChance(start, start+time.Hour, steady(s.peak*load), "", "") {
			n := f.IntN(wanted)
			for _, text := range slices.Concat([]string{"request started"}, extraLines[:s.extraLines]) {
				add(e.at, n, text)
			}
			switch luck := f.Float64(); {
			case luck < s.errors:
				add(e.at, n, "ERROR upstream call failed")
			case luck < s.errors+s.warnings:
				for range 1 + f.IntN(3) {
					add(e.at, n, "WARN lookup timed out, retrying")
				}
			}
			add(e.at, n, fmt.Sprintf("request done in %.0fms", 40*math.Exp(0.6*f.NormFloat64())))
		}
		if s.hasNightlyJob && start%oneDay == 2*time.Hour {
			for _, e := range f.byChance(start, start+5*time.Minute, steady(1), "", "record archived", "record archived", "WARN record is stale, skipped") {
				add(e.at, 0, e.text)
			}
		}
	}
	return inOrder(all)
}

// healthyDays trains on some days and watches those that follow.
func healthyDays(seed uint64, services int, trained, watched time.Duration) *watch {
	f := newFleet(seed, services)
	trainer, err := model.NewTrainer(model.Settings{})
	check(err)
	for at := time.Duration(0); at < trained; at += time.Hour {
		feed(trainer, f.hour(at))
	}
	m, _, err := trainer.Train(context.Background(), nil)
	check(err)
	w := newWatch(m, Options{})
	for at := trained; at < trained+watched; at += time.Hour {
		w.see(f.hour(at))
	}
	return w
}

func TestAHealthyWeekPagesNobody(t *testing.T) {
	assert.Empty(t, healthyDays(1, 8, 2*oneDay, 7*oneDay).pages())
}

// BenchmarkHealthyMonth reports the incidents of 50 services in 30 days, after three days of training.
func BenchmarkHealthyMonth(b *testing.B) {
	counts := map[Kind]float64{}
	for seed := uint64(1); b.Loop(); seed++ {
		for _, r := range healthyDays(seed, 50, 3*oneDay, 30*oneDay).opened {
			if counts[r.Kind]++; r.Kind != Change {
				b.Log(seed, r.FirstTime.UTC(), r.Kind, r.Source, r.Records, r.Reason)
			}
		}
	}
	for _, kind := range Kinds {
		b.ReportMetric(counts[kind]/float64(b.N), string(kind)+"/month")
	}
}
