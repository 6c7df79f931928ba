package learn

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
)

// counts is the activity of one partition since the last refresh.
type counts struct {
	*activity.Learner
	vocabulary *template.Vocabulary
	unseen     map[template.ID]*unseenLine
}

// An unseenLine is an event that the model lacks, and could learn.
type unseenLine struct {
	cause finding.Cause
	// loose is when it first came outside any sequence, or zero.
	loose time.Time
}

const (
	// countsRoom is shared by the partitions.
	countsRoom     = activity.DefaultRoom / 2
	maxUnseenLines = 4096
)

// Watch counts the records of an accepted batch.
func (sa *Sampler) Watch(arrivals []buffer.Arrival) {
	sa.mu.Lock()
	defer sa.mu.Unlock()
	var p *model.Partition
	var c *counts
	for i := range arrivals {
		a := &arrivals[i]
		if !a.IsMatched() {
			continue
		}
		if a.Partition != p {
			p, c = a.Partition, sa.countsOf(a.Partition)
		}
		if a.Event.Known() || sa.noteUnseen(c, a) {
			c.Add(&a.Record)
		}
	}
}

// countsOf begins anew if another model has numbered the events otherwise.
func (sa *Sampler) countsOf(p *model.Partition) *counts {
	s := sa.sampleOf(p.Name)
	if s.counts == nil || s.counts.vocabulary != p.Vocabulary {
		s.counts = &counts{Learner: activity.NewLearner(&sa.flow), vocabulary: p.Vocabulary, unseen: map[template.ID]*unseenLine{}}
	}
	s.counts.Room = countsRoom / len(sa.partitions)
	return s.counts
}

// noteUnseen reports whether the record's event could be learned.
func (sa *Sampler) noteUnseen(c *counts, a *buffer.Arrival) bool {
	if !a.Partition.MayWatch(c.vocabulary.Severity(a.Event), a.Source) {
		return false
	}
	line := c.unseen[a.Event]
	if line == nil {
		if len(c.unseen) >= maxUnseenLines/len(sa.partitions)+maxExamples {
			return false
		}
		line = &unseenLine{cause: finding.CauseOfName(a.Name)}
		c.unseen[a.Event] = line
	}
	if a.Item == nil {
		if line.loose.IsZero() {
			line.loose = time.Now()
		}
		sa.examples.offer(a.Partition.Name, &buffer.Item{Step: a.Step(), Message: a.Message, Source: a.Source})
		sa.examples.want(a.Partition.Name, a.Event)
	}
	return true
}

// recent leaves out a new line that is part of some trouble, or that came after the time
// up to which incidents have had their chance to open.
func (c *counts) recent(s *sample, settled time.Time) model.RecentActivity {
	if c == nil {
		return model.RecentActivity{}
	}
	recent := model.RecentActivity{Counts: c.Clone(), Vocabulary: c.vocabulary, Unseen: map[template.ID]bool{}, Troubled: len(s.troubles) > 0}
	for event, line := range c.unseen {
		recent.Unseen[event] = !line.loose.IsZero() && line.loose.Before(settled) && !s.isTrouble(line.cause)
	}
	return recent
}
