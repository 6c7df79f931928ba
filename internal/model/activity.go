package model

import (
	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Watch counts a record for activity, with a key or without. Its event is a draft of the
// same partition. Records should come about in order of time.
func (t *Trainer) Watch(partition string, r *activity.Record) {
	t.additions[t.partitionName(partition)].activity.Add(r)
}

// shareRoom keeps the memory of activity the same, however many partitions there are.
func (t *Trainer) shareRoom() {
	for _, a := range t.additions {
		a.activity.Room, a.moments.room = activity.DefaultRoom>>t.squeezes/len(t.additions), maxMomentBytes>>t.squeezes/len(t.additions)
	}
}

// hasActivity reports whether the addition would teach any. A partition that has none cannot
// gain it by teaching: whatever the few new logs lack would count as never seen.
func (a *addition) hasActivity(old *Partition) bool {
	return !a.activity.IsEmpty() && (old == nil || old.Activity != nil)
}

// trainActivity returns the profile of a partition whose detector is ready. The ids are
// the events of the addition's drafts.
func (a *addition) trainActivity(p, old *Partition, ids []template.ID) *activity.Profile {
	var earlier *activity.Profile
	if old != nil {
		earlier = old.Activity
	}
	if !a.hasActivity(old) {
		return earlier
	}
	profile := a.activity.Train(p.Vocabulary, func(draft template.ID) (template.ID, bool) { return ids[draft], true })
	return earlier.Teach(profile.WithHabits(a.moments.habits(p, ids, profile.Duration())))
}

// activityOfWindows stands in for the activity that a model of format 2 lacks. Its
// windows say how often each event came, and activity has taken over their incidents.
func (p *Partition) activityOfWindows() *activity.Profile {
	return activity.OfWindows(func(yield func([]template.ID) bool) {
		var events []template.ID
		for _, sample := range p.Samples() {
			events = events[:0]
			for _, e := range sample.Events {
				events = append(events, template.ID(e))
			}
			for range sample.Count {
				if !yield(events) {
					return
				}
			}
		}
	}, p.Window, p.Vocabulary)
}
