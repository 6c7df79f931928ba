package model

import (
	"context"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/refresh"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// Recent is a sample of a partition's live traffic.
type Recent struct {
	Sequences []Observed
	// Examples has messages of the unseen events that may be learned.
	Examples map[template.ID][]Example
	// Age is how long ago the sample was begun.
	Age      time.Duration
	Activity RecentActivity
}

// Observed is a whole sequence as some model of the same logs read it.
type Observed struct {
	// Vocabulary numbered the events. If it is not the model's, they are known by name.
	Vocabulary *template.Vocabulary
	Events     []template.ID
	// Values has the most unusual value of each event, up to the last that has one.
	Values []template.Value
	// These are as in refresh.Fresh.
	Delays         []sequence.Delay
	Extra, Suspect bool
}

// Example is a message, and the source that wrote it.
type Example struct {
	Message logtext.Message
	Source  string
}

// Changes is what a refresh did.
type Changes struct {
	// Sampled counts the recent sequences, and Learned those that the model took in.
	Sampled, Learned int
	// Watched counts the partitions whose activity has changed.
	Watched int
	// Added and Dropped name events.
	Added, Dropped []string
	// Joined names the partitions that have their first sequences, Waiting those that need
	// more for that, and Forgotten those that were dropped.
	Joined, Waiting, Forgotten []string
	// Unlearned, if set, is why some new lines were left out.
	Unlearned error
}

// IsEmpty reports whether nothing was learned.
func (c Changes) IsEmpty() bool { return c.Learned+c.Watched == 0 }

// Refresh returns a model that has learned what is harmless in the traffic of some
// span of time, by partition. That is m itself if there was nothing to learn.
func (m *Model) Refresh(ctx context.Context, recent map[string]Recent, elapsed time.Duration) (*Model, Changes, error) {
	var changes Changes
	var partitions []*Partition
	for _, old := range m.partitions {
		own, p := recent[old.Name], old
		changes.Sampled += len(own.Sequences)
		var err error
		switch {
		case len(own.Sequences) == 0:
		case old.HasSequences():
			p, err = old.refresh(ctx, own, elapsed, &changes)
		default:
			p, err = old.join(ctx, own, m.neededToJoin(own.Age), &changes)
		}
		isUntouched := p == old
		// A new partition gets its activity together with its sequences, if it has any.
		isNew := old.IsEmpty() && m.HasActivity() && !slices.Contains(changes.Waiting, old.Name)
		if err == nil && own.Activity.Counts != nil && (p.Activity != nil || isNew) {
			p, err = p.refreshActivity(ctx, own, elapsed, &changes)
		}
		if err != nil {
			return nil, Changes{}, err
		}
		if isUntouched {
			p = p.aged(elapsed, len(own.Sequences) > 0 || own.Activity.Counts != nil)
		}
		if p == nil {
			changes.Forgotten = append(changes.Forgotten, old.Name)
		} else {
			partitions = append(partitions, p)
		}
	}
	// While nothing is learned anywhere, the silence is more likely the pipeline's.
	if changes.IsEmpty() {
		changes.Forgotten = nil
		return m, changes, nil
	}
	return m.withOnly(partitions), changes, nil
}

// MayLearn reports whether a refresh can learn a new event of some severity and source.
func (p *Partition) MayLearn(severity template.Severity, source string) bool {
	return severity == template.Plain || !p.HasSequences() || severity == template.Warning && p.Window == 0 && p.IsNewSource(source)
}

// IsScarce reports whether a fair sample of live traffic may well lack an event.
func (p *Partition) IsScarce(e template.ID) bool { return refresh.IsScarce(p.Detector, e) }

func (p *Partition) refresh(ctx context.Context, recent Recent, elapsed time.Duration, changes *Changes) (*Partition, error) {
	extended, mined, sources := p.mine(recent, changes)
	owners := append(sources.names(), make([]string, extended.Len())...)
	traffic := refresh.Traffic{Sequences: p.translate(recent.Sequences, mined), Elapsed: elapsed, Windows: p.Window > 0, Vocabulary: extended}
	for e := p.Vocabulary.Len(); e < extended.Len(); e++ {
		if p.MayLearn(extended.Severity(template.ID(e)), owners[e]) {
			traffic.Routine = append(traffic.Routine, grammar.Symbol(e))
		}
	}
	renewal := refresh.Renew(p.Detector, p.history, traffic)
	changes.Learned += renewal.Learned
	if renewal.Learned == 0 {
		return p, nil
	}

	used := renewal.Used()
	p.keepLines(used)
	vocabulary, ids := extended.WithRecentValues(p.recentValues(recent.Sequences)).Retain(used)
	options := verdict.Options{Vocabulary: vocabulary}
	for e, isUsed := range used {
		name, isNew := extended.Name(template.ID(e)), e >= p.Vocabulary.Len()
		if isUsed {
			options.Owners = append(options.Owners, owners[e])
		}
		if isUsed && isNew {
			changes.Added = append(changes.Added, name)
		} else if !isUsed && !isNew {
			changes.Dropped = append(changes.Dropped, name)
		}
	}
	detector, err := renewal.Train(ctx, ids, options)
	profile := p.Activity.Renumber(func(e template.ID) (template.ID, bool) { return ids[e], used[e] })
	return &Partition{Name: p.Name, Vocabulary: vocabulary, Window: p.Window, Activity: profile, Detector: detector, history: renewal.History}, err
}

// recentValues counts the fair sample's healthy sequences that this vocabulary read.
func (p *Partition) recentValues(sequences []Observed) *template.RecentValues {
	var recent template.RecentValues
	for _, s := range sequences {
		if s.Suspect || s.Extra || s.Vocabulary != p.Vocabulary {
			continue
		}
		for at, e := range s.Events {
			if at < len(s.Values) {
				recent.Add(e, s.Values[at])
			} else {
				recent.Add(e, 0)
			}
		}
	}
	return &recent
}

// mine returns a vocabulary that also has the unseen events, and their IDs in it. It
// mines no message of a known event, whose values would then count as normal.
func (p *Partition) mine(recent Recent, changes *Changes) (*template.Vocabulary, map[template.ID]template.ID, owners) {
	miner, drafts, mined := p.Vocabulary.Extend(), map[template.ID]template.Draft{}, map[template.ID]template.ID{}
	tried := map[template.ID]bool{}
	var byDraft owners
	learn := func(unseen template.ID) {
		for _, example := range recent.Examples[unseen] {
			if id := p.Vocabulary.Match(example.Message); id.Known() {
				mined[unseen] = id
				continue
			}
			draft, err := miner.Add(example.Message)
			if err != nil {
				changes.Unlearned = err
				return
			}
			drafts[unseen] = draft
			byDraft.note(int(draft), example.Source)
		}
	}
	for _, s := range recent.Sequences {
		for _, e := range s.Events {
			if !e.Known() && !tried[e] && (!s.Suspect || p.Window > 0) {
				tried[e] = true
				learn(e)
			}
		}
	}

	vocabulary, ids := miner.Freeze()
	for unseen, draft := range drafts {
		mined[unseen] = ids[draft]
	}
	var sources owners
	for e, name := range p.Owners() {
		sources.note(e, name)
	}
	for draft, owner := range byDraft {
		sources.merge(int(ids[draft]), owner)
	}
	return vocabulary, mined, sources
}

// translate renumbers sequences. One with an event that has no number is suspect,
// unless it is a window, which can do without a record.
func (p *Partition) translate(sequences []Observed, mined map[template.ID]template.ID) (fresh []refresh.Fresh) {
	byName := map[string]template.ID{}
	for e := range template.ID(p.Vocabulary.Len()) {
		byName[p.Vocabulary.Name(e)] = e
	}
	number := func(vocabulary *template.Vocabulary, e template.ID) (id template.ID, ok bool) {
		switch {
		case !e.Known():
			id, ok = mined[e]
		case vocabulary != p.Vocabulary:
			id, ok = byName[vocabulary.Name(e)]
		default:
			id, ok = e, true
		}
		return id, ok
	}
	for _, s := range sequences {
		f := refresh.Fresh{Delays: s.Delays, Extra: s.Extra, Suspect: s.Suspect}
		for _, e := range s.Events {
			if id, ok := number(s.Vocabulary, e); ok {
				f.Events = append(f.Events, grammar.Symbol(id))
			}
		}
		f.Suspect = f.Suspect || len(f.Events) < len(s.Events) && p.Window == 0
		if len(f.Events) > 0 {
			fresh = append(fresh, f)
		}
	}
	return fresh
}
