package model

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/refresh"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// A partition joins in two steps. First it is empty, which is enough for its records to
// form sequences and be sampled. Then a refresh trains on that sample as on any first run.

const (
	// A new partition waits for as many sequences as the others have, or as training needs.
	// Over a day that comes down to minJoining, so that a quiet service is watched too.
	minJoining  = 30
	joiningTime = 24 * time.Hour
	// A sample that is still too small after this long is given up, so that a stray name can go.
	longestJoining = 7 * joiningTime
)

// WithPartitions returns a model that also has an empty partition for each of the names
// that m lacks. With an error, it has those that there was room for.
func (m *Model) WithPartitions(names []string) (*Model, error) {
	partitions := slices.Clone(m.partitions)
	var err error
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		if m.Partition(name) != nil {
			continue
		}
		var p *Partition
		if len(partitions) == MaxPartitions {
			err = ErrTooManyPartitions
		} else if p, err = m.emptyPartition(name); err == nil {
			partitions = append(partitions, p)
		}
	}
	if len(partitions) == len(m.partitions) {
		return m, err
	}
	slices.SortFunc(partitions, func(a, b *Partition) int { return cmp.Compare(a.Name, b.Name) })
	return m.withOnly(partitions), err
}

func (m *Model) withOnly(partitions []*Partition) *Model {
	other := newModel(m.settings, partitions)
	other.checksum = sync.OnceValue(func() string { return checksumOf(other.Encode()) })
	return other
}

func (m *Model) emptyPartition(name string) (*Partition, error) {
	miner, err := m.settings.newMiner()
	if err != nil {
		return nil, err
	}
	vocabulary, _ := miner.Freeze()
	detector, _, err := verdict.Train(context.Background(), nil, nil, verdict.Options{Vocabulary: vocabulary, Windows: m.settings.Window > 0})
	return &Partition{Name: name, Vocabulary: vocabulary, Window: m.settings.Window, Detector: detector}, err
}

// neededToJoin returns how many sequences a partition without any is learned from.
func (m *Model) neededToJoin(waited time.Duration) int {
	largest := 0
	for _, p := range m.partitions {
		largest = max(largest, p.Stats().Sequences)
	}
	wanted := min(cmp.Or(largest, verdict.EnoughSequences), verdict.EnoughSequences)
	return max(minJoining, int(float64(wanted)*(1-waited.Hours()/joiningTime.Hours())))
}

// join trains a partition that has no sequences, if the sample has enough.
func (p *Partition) join(ctx context.Context, recent Recent, needed int, changes *Changes) (*Partition, error) {
	vocabulary, mined, sources := p.mine(recent, changes)
	options := verdict.Options{Vocabulary: vocabulary, Windows: p.Window > 0, Owners: sources.names()}
	var all corpus
	for _, s := range p.translate(recent.Sequences, mined) {
		if s.Extra || s.Suspect {
			continue
		}
		sample := verdict.Sample{Events: s.Events, Count: 1}
		if s.Delays != nil {
			sample.Delays = [][]sequence.Delay{s.Delays}
		}
		at, _ := all.add("", sample)
		options.Order = append(options.Order, at)
	}
	if len(options.Order) < needed {
		if recent.Age < longestJoining {
			changes.Waiting = append(changes.Waiting, p.Name)
		}
		return p, nil
	}
	changes.Learned, changes.Joined = changes.Learned+len(options.Order), append(changes.Joined, p.Name)
	joined := *p
	joined.Vocabulary, joined.history = vocabulary, refresh.History{}
	var err error
	joined.Detector, _, err = verdict.Train(ctx, nil, all.samples, options)
	return &joined, err
}

// aged returns a partition from which nothing was learned, or nil if it is gone for good.
func (p *Partition) aged(elapsed time.Duration, hadTraffic bool) *Partition {
	if hadTraffic && p.history.Silence() == 0 {
		return p
	}
	older := *p
	older.history = p.history.After(elapsed, hadTraffic)
	if older.history.IsGone() || p.IsEmpty() && older.history.Silence() >= joiningTime {
		return nil
	}
	return &older
}
