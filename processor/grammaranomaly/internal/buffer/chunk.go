package buffer

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/protolog"
)

// maxUnseen is how many unseen events of one sequence are described.
const maxUnseen = 16

// Item is one record of a chunk.
type Item struct {
	sequence.Step
	origin.Record
	Message logtext.Message
	// Source is the value of the source field.
	Source string
	// Values has all the unusual ones, of which the step keeps the first.
	Values template.Values
}

// Chunk is some records that one key has in one batch. It is never empty. Only its
// first item can meet start_when, and only its last end_when. The Buffer copies
// what it keeps.
type Chunk struct {
	Identity
	Items  []*Item
	Unseen []sequence.Unseen
	// Incomplete is set if earlier records of the key may have gone unnoticed.
	Incomplete bool

	// Prepare sets these. Stored, they let a restart rebuild what the Buffer knew.

	// Batch tells the chunks of one batch from those of the batches around it.
	Batch uint32
	// Offset counts the key's records that came since its last end or start.
	Offset int
	// Late is set if the records belong to a sequence that has ended.
	Late bool

	// The journal sets these.

	EntryID     EntryID
	StoredBytes int
	Restored    bool
	// AfterDamage is set if some stored chunk could not be restored.
	AfterDamage bool

	kafka *stream // nil unless the batch was a Kafka message
}

// detach gives the chunk's records memory of their own.
func (c *Chunk) detach() {
	var bytes int
	for _, item := range c.Items {
		bytes += len(item.Log)
	}
	var block protolog.Block
	block.Grow(bytes)
	for _, item := range c.Items {
		item.Log = block.Keep(item.Log)
	}
}

// Match turns the messages into the events of the chunk's partition.
func (c *Chunk) Match() { c.match(map[unseenEvent]string{}) }

func (c *Chunk) matchWith(partition *model.Partition) {
	if c.Partition != partition {
		c.Partition = partition
		c.Match()
	}
}

type unseenEvent struct {
	partition *model.Partition
	event     template.ID
}

func (c *Chunk) match(names map[unseenEvent]string) {
	c.Unseen = nil
	vocabulary := c.Partition.Vocabulary
	for _, item := range c.Items {
		item.Event = vocabulary.ReadAll(item.Message, &item.Values)
		item.Value = item.Values[0]
		if !item.Event.Known() && len(c.Unseen) < maxUnseen && !hasEvent(c.Unseen, item.Event) {
			c.Unseen = append(c.Unseen, sequence.Unseen{Event: item.Event, Name: nameOf(names, c.Partition, item.Event, item.Message)})
		}
	}
}

func hasEvent(unseen []sequence.Unseen, id template.ID) bool {
	return slices.ContainsFunc(unseen, func(u sequence.Unseen) bool { return u.Event == id })
}

func (c *Chunk) starts() bool { return c.Items[0].Is(sequence.Starts) }
func (c *Chunk) ends() bool   { return c.Items[len(c.Items)-1].Is(sequence.Ends) }

// nextOffset is the Offset of the key's next chunk, if this one has the given one.
func (c *Chunk) nextOffset(offset int) int {
	switch {
	case c.ends():
		return 0
	case c.starts():
		return len(c.Items)
	}
	return offset + len(c.Items)
}

// with returns the chunk with only some of its items.
func (c Chunk) with(items []*Item) Chunk {
	c.Items = items
	c.Unseen = slices.DeleteFunc(slices.Clone(c.Unseen), func(unseen sequence.Unseen) bool {
		return !slices.ContainsFunc(items, func(item *Item) bool { return item.Event == unseen.Event })
	})
	return c
}
