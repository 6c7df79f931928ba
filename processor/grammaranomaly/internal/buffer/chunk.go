package buffer

import (
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// Item is one record of a chunk.
type Item struct {
	Step
	origin.Record
	Message logtext.Message
}

// Chunk is the records that one sequence has in one batch. It is never empty,
// and joins a sequence whole. The Buffer copies what it keeps.
type Chunk struct {
	Identity
	Items  []*Item
	Unseen []verdict.Unseen
	// Ends is set if the last item met end_when.
	Ends bool
	// Incomplete is set if earlier records of the key may have gone unnoticed.
	Incomplete bool

	// The rest is set only with storage, where it lets a restart rebuild what the
	// Buffer knew.

	// Offset counts the records of the key's run that came before.
	Offset int
	// Late is set if the records must not join any sequence.
	Late        bool
	EntryID     EntryID
	StoredBytes int
}

// Match turns the messages into the events of a part.
func (c *Chunk) Match(part *model.Partition) {
	c.Partition, c.Unseen = part, nil
	for _, item := range c.Items {
		item.Event = part.Vocabulary.Match(item.Message)
		if !item.Event.Known() && len(c.Unseen) < maxUnseen && !hasEvent(c.Unseen, item.Event) {
			c.Unseen = append(c.Unseen, verdict.Unseen{Event: item.Event, Name: part.Vocabulary.Describe(item.Message)})
		}
	}
}

func (c *Chunk) timeSpan() (first, last pcommon.Timestamp) {
	first, last = c.Items[0].Time, c.Items[0].Time
	for _, item := range c.Items[1:] {
		first, last = min(first, item.Time), max(last, item.Time)
	}
	return first, last
}
