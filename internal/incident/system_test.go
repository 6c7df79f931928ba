package incident

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// An entry is a record of a system whose logs form no sequences.
type entry struct {
	at                        time.Duration // since monday
	source, pod, version, key string
	text                      string
	count                     int
	stream                    uint64
}

var monday = time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)

const oneDay = 24 * time.Hour

// A logs is what makes entries for stretches of time.
type logs struct{ *rand.Rand }

func newLogs(seed uint64) logs { return logs{rand.New(rand.NewPCG(seed, 1))} }

func steady(rate float64) func(time.Duration) float64 {
	return func(time.Duration) float64 { return rate }
}

// daily rises from low at night to high in the afternoon.
func daily(low, high float64) func(time.Duration) float64 {
	return func(at time.Duration) float64 {
		return low + (high-low)*max(0, math.Sin(float64(at%oneDay-6*time.Hour)/float64(16*time.Hour)*math.Pi))
	}
}

// byChance writes one of the texts at random times, at a rate a second, from one of three pods.
func (l logs) byChance(from, to time.Duration, rate func(time.Duration) float64, source string, texts ...string) (all []entry) {
	for at := from; ; {
		if at += time.Duration(l.ExpFloat64() / rate(at) * float64(time.Second)); at >= to {
			return all
		}
		all = append(all, entry{at: at, source: source, pod: fmt.Sprint(source, "-", l.IntN(3)), text: texts[l.IntN(len(texts))]})
	}
}

func (l logs) onTimer(from, to, period time.Duration, source, text string) (all []entry) {
	for at := from; at < to; at += period {
		all = append(all, entry{at: at + time.Duration(l.IntN(1000))*time.Millisecond, source: source, pod: source + "-0", text: text})
	}
	return all
}

var chatter = []string{"page rendered", "cart loaded", "session renewed"}

// web is a service with a routine warning in one record of a hundred.
func (l logs) web(from, to time.Duration, rate func(time.Duration) float64) []entry {
	warnings := func(at time.Duration) float64 { return rate(at) / 100 }
	return slices.Concat(l.byChance(from, to, rate, "web", chatter...), l.byChance(from, to, warnings, "web", "WARN cache lookup timed out"))
}

func inOrder(parts ...[]entry) []entry {
	all := slices.Concat(parts...)
	slices.SortStableFunc(all, func(a, b entry) int { return cmp.Compare(a.at, b.at) })
	return all
}

var labelSets activity.LabelSets

func (e *entry) record(event template.ID) *activity.Record {
	labels := logrecord.Labels{logrecord.PodLabel: {Name: "k8s.pod.name", Value: e.pod}, logrecord.VersionLabel: {Name: "service.version", Value: e.version}}
	r := &activity.Record{Source: e.source, Event: event, Time: monday.Add(e.at).UnixNano(), Count: max(1, e.count), Labels: labelSets.Of(&labels), Stream: e.stream}
	if e.key != "" {
		r.Key, r.KeyHash = e.key, xxhash.Sum64String(e.key)|1
	}
	return r
}

func learn(parts ...[]entry) *model.Model {
	trainer, err := model.NewTrainer(model.Settings{})
	check(err)
	return learnWith(trainer, parts...)
}

// learnWith goes through the model's file, as every user does.
func learnWith(trainer *model.Trainer, parts ...[]entry) *model.Model {
	feed(trainer, inOrder(parts...))
	m, _, err := trainer.Train(context.Background(), nil)
	check(err)
	m, err = model.Decode(m.Encode())
	check(err)
	return m
}

func feed(trainer *model.Trainer, entries []entry) {
	for _, e := range entries {
		draft, err := trainer.EventAt("", logtext.Message{Text: e.text}, e.source, monday.Add(e.at).UnixNano())
		check(err)
		trainer.Watch("", e.record(template.ID(draft)))
	}
}

// A watch is a tracker that is fed entries, and the incidents that it has opened.
type watch struct {
	*Tracker
	partition *model.Partition
	asked     time.Duration
	// opened has the last that was said of each, and openedAt when it opened.
	opened   []Report
	openedAt []time.Duration
	// arrival, if set, gives the time at which an entry comes.
	arrival func(entry) time.Duration
}

func newWatch(m *model.Model, options Options) *watch {
	return &watch{Tracker: NewTracker(options), partition: m.Partition("")}
}

func (w *watch) see(parts ...[]entry) *watch {
	for _, e := range inOrder(parts...) {
		now := e.at
		if w.arrival != nil {
			now = w.arrival(e)
		}
		w.until(now)
		message := logtext.Message{Text: e.text}
		var values template.Values
		r := e.record(w.partition.Vocabulary.ReadAll(message, &values))
		if r.Values = values; !r.Event.Known() {
			r.Name = w.partition.Vocabulary.Describe(message)
		}
		w.Watch(w.partition.Watched(), r, monday.Add(now))
	}
	return w
}

// until asks for reports each second, but skips the middle of a long pause.
func (w *watch) until(now time.Duration) *watch {
	for asked := 0; w.asked+time.Second <= now; asked++ {
		if w.asked += time.Second; asked == 20 {
			w.asked = now
		}
		for _, r := range w.Reports(monday.Add(w.asked)) {
			if r.State == Open {
				w.opened, w.openedAt = append(w.opened, r), append(w.openedAt, w.asked)
			}
			for i := range slices.Backward(w.opened) {
				if w.opened[i].ID == r.ID {
					w.opened[i] = r
					break
				}
			}
		}
	}
	return w
}

// told returns the kind and source of each incident.
func (w *watch) told() (all []string) {
	for _, r := range w.until(w.asked + 15*time.Second).opened {
		all = append(all, string(r.Kind)+" "+r.Source)
	}
	return all
}

func (w *watch) pages() []Report {
	return slices.DeleteFunc(slices.Clone(w.opened), func(r Report) bool { return !Pages(r.Kind) })
}
