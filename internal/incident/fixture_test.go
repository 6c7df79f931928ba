package incident

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

type line struct {
	source, text string
	delay        time.Duration
}

type request []line

// A site makes the requests of a shop of four services.
type site struct {
	*rand.Rand
	checkouts, reports, declines float64 // shares; the rest are searches
}

func newSite(seed uint64) *site {
	return &site{Rand: rand.New(rand.NewPCG(seed, 0)), checkouts: 0.4, reports: 0.02, declines: 0.05}
}

func (s *site) request() (r request) {
	log := func(source string, texts ...string) {
		for _, text := range texts {
			r = append(r, line{source, text, time.Duration(math.Exp(s.NormFloat64()*0.7) * float64(8*time.Millisecond))})
		}
	}
	log("web", "request received")
	switch kind := s.Float64(); {
	case kind < s.checkouts:
		log("web", "cart loaded")
		log("stock", slices.Repeat([]string{"item reserved"}, 1+s.IntN(3))...)
		log("web", "contacting gateway")
		if s.Float64() < s.declines {
			log("pay", "WARN card declined")
		} else {
			log("pay", "card charged")
			log("mail", "receipt sent")
		}
	case kind < s.checkouts+s.reports:
		log("web", "report begun")
		for range 5 + s.IntN(20) {
			log("stock", []string{"shelf counted", "bin counted", "pallet counted"}[s.IntN(3)])
		}
	default:
		log("web", "query parsed")
		log("stock", "catalog searched")
		log("web", "page rendered")
	}
	log("web", "request done")
	return r
}

func (r request) at(text string) int {
	return slices.IndexFunc(r, func(l line) bool { return l.text == text })
}

// A fault changes a request, if that has the step that it strikes.
type fault func(request) request

func slow(text string) fault {
	return func(r request) request {
		if at := r.at(text); at >= 0 {
			r[at].delay += 2 * time.Second
		}
		return r
	}
}

func skip(text string) fault {
	return func(r request) request { return slices.DeleteFunc(r, func(l line) bool { return l.text == text }) }
}

// after adds a line of the same source.
func after(text, added string) fault {
	return func(r request) request {
		if at := r.at(text); at >= 0 {
			return slices.Insert(r, at+1, line{r[at].source, added, time.Millisecond})
		}
		return r
	}
}

func both(a, b fault) fault { return func(r request) request { return b(a(r)) } }

var (
	deploy = after("request received", "feature flags evaluated")
	outage = both(both(after("card charged", "ERROR ledger is unreachable"), skip("card charged")), skip("receipt sent"))
)

func (s *site) sometimes(share float64, f fault) fault {
	return func(r request) request {
		if s.Float64() < share {
			return f(r)
		}
		return r
	}
}

func (s *site) requestWith(faults []fault) request {
	r := s.request()
	for _, f := range faults {
		r = f(r)
	}
	return r
}

func (r request) sequence(start time.Time, event func(logtext.Message) template.ID) (s sequence.Sequence) {
	for _, l := range r {
		if !slices.Contains(s.Sources, l.source) {
			s.Sources = append(s.Sources, l.source)
		}
		start = start.Add(l.delay)
		s.Steps = append(s.Steps, sequence.Step{Event: event(logtext.Message{Text: l.text}), Time: start.UnixNano(), Source: uint16(slices.Index(s.Sources, l.source) + 1)})
	}
	return s
}

func recordOf(s sequence.Sequence, at int, key string) *activity.Record {
	step := s.Steps[at]
	name, _ := s.NameOfUnseen(step.Event)
	return &activity.Record{Source: s.SourceName(at), Event: step.Event, Name: name, Time: step.Time, Count: 1, Key: key, KeyHash: xxhash.Sum64String(key) | 1}
}

const usualPace = 100 * time.Millisecond

var dawn = time.Date(2026, time.March, 2, 6, 0, 0, 0, time.UTC)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func train(settings model.Settings, sequences int, next func() request) *model.Partition {
	return trainModel(settings, sequences, next).Partition("")
}

func trainModel(settings model.Settings, sequences int, next func() request) *model.Model {
	trainer, err := model.NewTrainer(settings)
	check(err)
	return teach(trainer, sequences, next)
}

func teach(trainer *model.Trainer, sequences int, next func() request) *model.Model {
	for i := range sequences {
		s := next().sequence(dawn.Add(time.Duration(i)*usualPace), func(m logtext.Message) template.ID {
			draft, err := trainer.Event("", m)
			check(err)
			return template.ID(draft)
		})
		for at := range s.Steps {
			trainer.Watch("", recordOf(s, at, fmt.Sprint(i)))
		}
		trainer.Add("", "", s)
	}
	m, _, err := trainer.Train(context.Background(), nil)
	check(err)
	return m
}

var trainedModel = sync.OnceValue(func() *model.Model { return trainModel(model.Settings{}, 3000, newSite(1).request) })

func trained() *model.Partition { return trainedModel().Partition("") }

// A day is a tracker with the site's traffic.
type day struct {
	*Tracker
	*site
	partition *model.Partition
	now       time.Time
	pace      time.Duration // between requests
	cut       sequence.Cut
	// watches is false for a model of an earlier release, which has no activity.
	watches  bool
	served   int
	findings finding.Findings
	log      []Report
	marked   map[string]int // sequences, by incident
}

func newDay(seed uint64, options Options) *day {
	return &day{Tracker: NewTracker(options), site: newSite(seed), partition: trained(), now: dawn, pace: usualPace, watches: true, marked: map[string]int{}}
}

type dayMaker func(seed uint64, options Options) *day

// withAndWithoutActivity runs a test that must hold for the models of all releases.
func withAndWithoutActivity(t *testing.T, test func(*testing.T, dayMaker)) {
	t.Run("with activity", func(t *testing.T) { test(t, newDay) })
	t.Run("without", func(t *testing.T) {
		test(t, func(seed uint64, options Options) *day {
			d := newDay(seed, options)
			d.watches = false
			return d
		})
	})
}

func (d *day) serve(requests int, faults ...fault) {
	for range requests {
		d.observe(fmt.Sprint("req-", d.served), d.requestWith(faults))
		d.wait(d.pace)
	}
}

func (d *day) observe(key string, r request) {
	var unseen []sequence.Unseen
	s := r.sequence(d.now, func(m logtext.Message) template.ID {
		id := d.partition.Vocabulary.Match(m)
		if !id.Known() {
			unseen = append(unseen, sequence.Unseen{Event: id, Name: m.Text})
		}
		return id
	})
	s.Unseen, s.Cut = unseen, d.cut
	for at := 0; d.watches && at < len(s.Steps); at++ {
		r := recordOf(s, at, key)
		if d.partition.Window > 0 {
			r.KeyHash = 0
		}
		d.Watch(d.partition.Watched(), r, d.now)
	}
	d.partition.Examine(s, &d.findings)
	last := time.Unix(0, s.Steps[len(s.Steps)-1].Time)
	if id, _ := d.Observe(Observation{Partition: d.partition, Key: key, Sequence: s, Findings: &d.findings, Time: last, Now: d.now}); id != "" {
		d.marked[id]++
	}
	d.served++
}

func (d *day) wait(duration time.Duration) {
	d.now = d.now.Add(duration)
	d.log = append(d.log, d.Reports(d.now)...)
}

func (d *day) inState(state State) []Report {
	return slices.DeleteFunc(slices.Clone(d.log), func(r Report) bool { return r.State != state })
}

// only returns the one incident that has opened, as it stands.
func (d *day) only(t *testing.T) Report {
	t.Helper()
	require.Len(t, d.inState(Open), 1)
	require.Len(t, d.Standing(), 1)
	return d.Standing()[0]
}
