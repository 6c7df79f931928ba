package model

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// RecentActivity is the counts of a partition's live records.
type RecentActivity struct {
	// Counts is nil if there were none. Vocabulary numbered its events.
	Counts     *activity.Learner
	Vocabulary *template.Vocabulary
	// Unseen has the unseen events among them. It is true of those that came outside any
	// sequence and may be learned. The others are learned with their sequences, or not at all.
	Unseen map[template.ID]bool
	// Troubled is set if an incident that pages was open meanwhile.
	Troubled bool
}

// MayWatch reports whether a refresh can learn a new line outside any sequence.
func (p *Partition) MayWatch(severity template.Severity, source string) bool {
	return severity == template.Plain || severity == template.Warning && !p.Activity.HasSource(source)
}

// refreshActivity returns a partition that has taken in the recent counts, or p itself if
// they hold nothing new. It comes after the sequences have had their say on new events.
func (p *Partition) refreshActivity(ctx context.Context, recent Recent, elapsed time.Duration, changes *Changes) (*Partition, error) {
	live := recent.Activity
	vocabulary, mined := p.mineLines(recent, changes)
	byName := map[string]template.ID{}
	for e := range template.ID(p.Vocabulary.Len()) {
		byName[p.Vocabulary.Name(e)] = e
	}
	counted := live.Counts.Train(vocabulary, func(e template.ID) (id template.ID, ok bool) {
		if e.Known() {
			id, ok = byName[live.Vocabulary.Name(e)]
		} else {
			id, ok = mined[e]
		}
		return id, ok
	})
	profile, isChanged := p.Activity.Refresh(counted, vocabulary, elapsed, live.Troubled)
	if !isChanged {
		return p, nil
	}
	changes.Watched++
	fresh := *p
	fresh.Activity = profile
	if vocabulary == p.Vocabulary {
		return &fresh, nil
	}
	for e := p.Vocabulary.Len(); e < vocabulary.Len(); e++ {
		changes.Added = append(changes.Added, vocabulary.Name(template.ID(e)))
	}
	var err error
	fresh.Vocabulary = vocabulary
	fresh.Detector, _, err = verdict.Train(ctx, p.Samples(), nil, verdict.Options{
		Vocabulary: vocabulary, Windows: p.Window > 0, Owners: p.Owners(), Coarse: p.Coarse(), Earlier: p.Detector,
	})
	return &fresh, err
}

// mineLines returns a vocabulary that also has the new lines from outside any sequence,
// and the IDs in it of all unseen events that it now knows.
func (p *Partition) mineLines(recent Recent, changes *Changes) (*template.Vocabulary, map[template.ID]template.ID) {
	miner, drafts, mined := p.Vocabulary.Extend(), map[template.ID]template.Draft{}, map[template.ID]template.ID{}
	for _, unseen := range slices.Sorted(maps.Keys(recent.Activity.Unseen)) {
		for _, example := range recent.Examples[unseen] {
			if id := p.Vocabulary.Match(example.Message); id.Known() {
				mined[unseen] = id
			} else if recent.Activity.Unseen[unseen] {
				draft, err := miner.Add(example.Message)
				if err != nil {
					changes.Unlearned = err
					break
				}
				drafts[unseen] = draft
			}
		}
	}
	if len(drafts) == 0 {
		return p.Vocabulary, mined
	}
	vocabulary, ids := miner.Freeze()
	for unseen, draft := range drafts {
		mined[unseen] = ids[draft]
	}
	return vocabulary, mined
}

// keepLines marks as used the events that only activity has. One that the sequences
// had and have let go, such as an old wording, goes for activity too.
func (p *Partition) keepLines(used []bool) {
	inSequences := make([]bool, p.Vocabulary.Len())
	for _, sample := range p.Samples() {
		for _, e := range sample.Events {
			inSequences[e] = true
		}
	}
	for e, is := range inSequences {
		used[e] = used[e] || !is && p.Activity.Has(template.ID(e))
	}
}
