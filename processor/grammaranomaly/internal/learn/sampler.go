package learn

import (
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
)

const (
	// A partition's fair sample has at most maxSampled sequences. The partitions share
	// maxSampledSteps, of 9 to 17 bytes each, but each may have minSampledSteps.
	maxSampled      = 5000
	maxSampledSteps = 1_000_000
	minSampledSteps = 20_000
	// Beside it, so many sequences are kept for scarce events, in as many steps again.
	maxExtras         = 2000
	maxExtrasPerEvent = 30
	// maxTroubles bounds the causes of incidents that a partition remembers.
	maxTroubles = 4096
	// maxProbation is how long an incident may take to open.
	maxProbation = 5 * time.Minute
)

// Sampler keeps some of the sequences that were scored since the last refresh. It is
// safe for concurrent use.
type Sampler struct {
	probation time.Duration

	mu         sync.Mutex
	partitions map[string]*sample
	examples   examples
	flow       activity.Flow
}

// A sample is what is kept of one partition. Each sequence draws a lot, and those under
// the bar are the fair sample. When they are too many, the bar comes down.
type sample struct {
	began        time.Time
	bar          float64
	fair, extras pool
	extrasWith   map[template.ID]int
	// troubles has the causes of the fault and slow incidents.
	troubles map[finding.Cause]bool
	counts   *counts // nil until a record is watched
}

func (s *sample) isTrouble(cause finding.Cause) bool {
	return s.troubles[cause] || len(s.troubles) == maxTroubles
}

type pool struct {
	sequences []*sampled
	steps     int
}

func (p *pool) add(s *sampled) {
	p.sequences, p.steps = append(p.sequences, s), p.steps+len(s.Events)
}

// NewSampler returns a sampler for refreshes at an interval.
func NewSampler(interval time.Duration) *Sampler {
	return &Sampler{
		probation:  min(interval/4, maxProbation),
		partitions: map[string]*sample{},
		examples:   examples{events: map[exampleKey]*eventExamples{}},
	}
}

// Note keeps some messages of the chunks' unseen events.
func (sa *Sampler) Note(chunks []buffer.Chunk) {
	for i := range chunks {
		if len(chunks[i].Unseen) > 0 {
			sa.note(&chunks[i])
		}
	}
}

func (sa *Sampler) note(chunk *buffer.Chunk) {
	sa.mu.Lock()
	defer sa.mu.Unlock()
	for _, item := range chunk.Items {
		if !item.Event.Known() && chunk.Partition.MayLearn(chunk.Partition.Vocabulary.Severity(item.Event), item.Source) {
			sa.examples.offer(chunk.Partition.Name, item)
		}
	}
}

func (sa *Sampler) sampleOf(partition string) *sample {
	if sa.partitions[partition] == nil {
		sa.partitions[partition] = &sample{began: time.Now(), bar: 1, extrasWith: map[template.ID]int{}, troubles: map[finding.Cause]bool{}}
	}
	return sa.partitions[partition]
}

// Observe takes a scored sequence. Troubled says that a fault or slow incident affects it.
// It allocates only for the few that it keeps.
func (sa *Sampler) Observe(s *buffer.Sequence, judged sequence.Sequence, findings []finding.Finding, troubled bool) {
	if judged.Cut != (sequence.Cut{}) {
		return
	}
	// One stray error does not make a busy window suspect. The refresh leaves it out.
	suspect := troubled || s.Partition.Window == 0 && slices.ContainsFunc(findings, func(f finding.Finding) bool { return f.Learning() == finding.NeverLearn })
	sa.mu.Lock()
	defer sa.mu.Unlock()
	into := sa.sampleOf(s.Partition.Name)
	mostSteps := max(maxSampledSteps/len(sa.partitions), minSampledSteps)
	teaches := !suspect || s.Partition.Window > 0
	if !teaches && len(s.Unseen) > 0 {
		sa.examples.withdraw(s)
	}
	lot := rand.Float64()
	isFair, isExtra := lot < into.bar, s.Partition.HasSequences() && into.wantsExtra(s.Partition, judged.Steps, teaches, mostSteps)
	if !isFair && !isExtra {
		return
	}

	kept := newSampled(s.Partition, judged, findings, suspect)
	kept.lot = lot
	for _, e := range kept.Events {
		if !e.Known() && teaches {
			sa.examples.want(s.Partition.Name, e)
		}
	}
	if isExtra {
		into.addExtra(s.Partition, kept)
	}
	if isFair {
		into.fair.add(kept)
	}
	for len(into.fair.sequences) > maxSampled || into.fair.steps > mostSteps {
		into.lowerBar()
	}
}

// wantsExtra keeps the last of the room for the first sighting of known events, so
// that no flood of others hides that a weekly job still runs.
func (s *sample) wantsExtra(p *model.Partition, steps []sequence.Step, teaches bool, mostSteps int) bool {
	fullness := max(float64(len(s.extras.sequences))/maxExtras, float64(s.extras.steps)/float64(mostSteps))
	for i := 0; i < len(steps) && fullness < 1; i++ {
		e := steps[i].Event
		if !p.IsScarce(e) {
			continue
		}
		kept, isPlain := s.extrasWith[e], p.Vocabulary.Severity(e) == template.Plain
		switch {
		case kept == 0 && e.Known():
			return true
		case !teaches || !isPlain:
		case kept == 0 && fullness < 0.75, kept < maxExtrasPerEvent && fullness < 0.5:
			return true
		}
	}
	return false
}

func (s *sample) addExtra(p *model.Partition, kept *sampled) {
	s.extras.add(kept)
	for _, e := range slices.Compact(slices.Sorted(slices.Values(kept.Events))) {
		if p.IsScarce(e) && (e.Known() || !kept.Suspect || p.Window > 0) {
			s.extrasWith[e]++
		}
	}
}

func (s *sample) lowerBar() {
	all := s.fair.sequences
	s.bar, s.fair = s.bar*0.8, pool{}
	for _, kept := range all {
		if kept.lot < s.bar {
			s.fair.add(kept)
		}
	}
}

// Distrust takes the causes of a fault or slow incident. No sequence that has one is
// learned, be it from before the incident opened.
func (sa *Sampler) Distrust(partition string, causes []finding.Cause) {
	sa.mu.Lock()
	defer sa.mu.Unlock()
	troubles := sa.sampleOf(partition).troubles
	for _, cause := range causes[:min(len(causes), maxTroubles-len(troubles))] {
		troubles[cause] = true
	}
}

// Recent returns the sample, by partition. The sampler keeps it until Reset.
func (sa *Sampler) Recent() map[string]model.Recent {
	sa.mu.Lock()
	defer sa.mu.Unlock()
	all, settled := map[string]model.Recent{}, time.Now().Add(-sa.probation)
	for name, s := range sa.partitions {
		recent := model.Recent{Examples: map[template.ID][]model.Example{}, Age: time.Since(s.began)}
		for i, kept := range slices.Concat(s.fair.sequences, s.extras.sequences) {
			isExtra := i >= len(s.fair.sequences)
			if isExtra && kept.lot < s.bar {
				continue // it is in the fair sample too
			}
			observed := kept.cleared(s.isTrouble, kept.at.After(settled))
			observed.Extra = isExtra
			recent.Sequences = append(recent.Sequences, observed)
			for _, e := range observed.Events {
				if !e.Known() && recent.Examples[e] == nil {
					recent.Examples[e] = sa.examples.of(name, e)
				}
			}
		}
		recent.Activity = s.counts.recent(s, settled)
		for e := range recent.Activity.Unseen {
			if recent.Examples[e] == nil {
				recent.Examples[e] = sa.examples.of(name, e)
			}
		}
		all[name] = recent
	}
	return all
}

// Reset begins the next sample. That of the named partitions goes on.
func (sa *Sampler) Reset(waiting ...string) {
	sa.mu.Lock()
	defer sa.mu.Unlock()
	maps.DeleteFunc(sa.partitions, func(name string, _ *sample) bool { return !slices.Contains(waiting, name) })
	sa.examples.renew(waiting)
}
