package incident

import (
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// blame is what decides where an incident is.
type blame struct {
	// complainer is the member whose complaints are counted.
	complainer *signal
	// unanswered has a vote, for each second of complaints, for the source that was silent
	// meanwhile, or else for the complainer.
	unanswered []finding.Blame
	locatedAt  time.Time
}

// blameDelay is how long an incident may wait to open while it is not sure of its source.
const blameDelay = 5 * time.Second

// locate sets the incident's source and what its records have in common. It reports
// whether a silent source may yet turn out to be the one.
func (t *Tracker) locate(i *incident) (isUnsure bool) {
	lead := i.lead
	isWaiting := i.State == "" && t.now.Sub(i.openedAt) <= blameDelay
	if lead.incident != i || !i.changed && !isWaiting && i.activeAt.Before(i.locatedAt) {
		return false
	}
	i.locatedAt = t.now
	i.Source, i.Common = i.ownSource(), nil
	if t.watcher == nil {
		return false
	}
	if complainer := i.findComplainer(); complainer != i.complainer {
		i.complainer, i.unanswered = complainer, nil
	}
	if i.complainer != nil && i.Kind != Change {
		silent, isSure := t.watcher.Unanswered(i.complainer.complaint())
		switch isUnsure = silent != "" && !isSure; {
		case isSure:
			i.unanswered = cast(i.unanswered, finding.Vote(nil, silent, 1))
		case silent == "":
			i.unanswered = cast(i.unanswered, finding.Vote(nil, i.Source, 1))
		}
		if blamed := winner(i.unanswered); blamed != "" && blamed != i.Source {
			i.changed, i.Source = i.changed || len(i.unanswered) == 1 && i.unanswered[0].Weight == 1, blamed
			return false
		}
	}
	if at := slices.IndexFunc(lead.labels, func(v labelVotes) bool { return v.source == i.Source }); at >= 0 {
		i.Common = t.watcher.Common(i.Source, lead.labels[at].hits)
	}
	return isUnsure
}

// findComplainer returns the member that tells of a failure to reach something, if there
// is one. Where the lead does not say why it failed, one that began with it may.
func (i *incident) findComplainer() *signal {
	lead := i.lead
	if lead.complains() {
		return lead
	}
	for _, s := range i.members {
		// A complaint that follows the lead in its own sequences is about the lead's source.
		if s.complains() && lead.precedes(s) == 0 && time.Duration(s.began-lead.began).Abs() <= s.doubt()+lead.doubt() {
			return s
		}
	}
	return nil
}

func (s *signal) complains() bool {
	if s.reason != s.readReason {
		s.readReason, s.failsToReach = s.reason, logtext.FailsToReach(s.reason)
	}
	return s.records > 0 && s.failsToReach
}

func (s *signal) complaint() activity.Complaint {
	c := activity.Complaint{Source: s.ownSource(), Began: s.began, Count: s.hits, Keyed: s.isKeyed()}
	for _, h := range s.latest {
		if h.after != nil {
			c.After = append(c.After, h.after)
		}
	}
	return c
}

// ownSource returns the source that the findings themselves point to. Other errors may
// only be the echo of the lead in its callers, but every lost second counts.
func (i *incident) ownSource() string {
	var votes []finding.Blame
	for _, s := range i.members {
		if i.Kind == Slow && s.Delay > 0 {
			votes = cast(votes, s.allVotes())
		}
	}
	if len(votes) == 0 {
		votes = i.lead.allVotes()
	}
	return winner(votes)
}

func (s *signal) ownSource() string { return winner(s.allVotes()) }

func (s *signal) allVotes() []finding.Blame {
	votes := slices.Clone(s.votes)
	for _, h := range s.latest {
		votes = cast(votes, s.blamesOf(h))
	}
	return votes
}

// blamesOf blames a record's finding on the source that had it first in the sequence.
// Services that share a library write the same line, and the callers' come later.
func (s *signal) blamesOf(h hit) []finding.Blame {
	if h.trace != nil && !h.came.IsZero() {
		if first := h.trace.markOf(s.Cause); first != nil {
			return finding.Vote(nil, first.source, 1)
		}
	}
	return h.blames
}

// labelVotes counts a signal's hits in one source by their labels.
type labelVotes struct {
	source string
	hits   map[*activity.LabelSet]float64
}

const (
	maxLabelSources = 4
	maxLabelSets    = 64
)

func (s *signal) countLabels(source string, labels *activity.LabelSet) {
	at := slices.IndexFunc(s.labels, func(v labelVotes) bool { return v.source == source })
	if at < 0 {
		if len(s.labels) == maxLabelSources || labels == nil {
			return
		}
		at, s.labels = len(s.labels), append(s.labels, labelVotes{keep(source), map[*activity.LabelSet]float64{}})
	}
	hits := s.labels[at].hits
	if _, known := hits[labels]; !known && len(hits) >= maxLabelSets {
		labels = nil
	}
	hits[labels]++
}

// countStepLabels takes the labels of the blamed source's first step, if it has one.
func (t *Tracker) countStepLabels(s *signal, seq sequence.Sequence, source string) {
	for at := range seq.Steps {
		if seq.SourceName(at) == source {
			s.countLabels(source, t.watcher.LabelsOf(source, seq.Steps[at].Labels))
			return
		}
	}
}
