package learn

import (
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
)

const (
	// maxExamples is how many messages of one unseen event show its values.
	maxExamples = 64
	// maxExampleBytes bounds those of all events together.
	maxExampleBytes = 8 << 20
	maxMessageBytes = 64 << 10
	exampleBytes    = 160 // beside the text
)

// examples keeps messages of unseen events that may be learned, from when they are read
// until a sequence with them is. Known events need no text.
type examples struct {
	events map[exampleKey]*eventExamples
	bytes  int
}

type exampleKey struct {
	partition string
	event     template.ID
}

// eventExamples is a fair sample of an event's messages.
type eventExamples struct {
	list    []example
	offered int
	wanted  bool // a sampled sequence has the event
}

type example struct {
	model.Example
	fingerprint uint32
}

func (e *example) bytes() int {
	return exampleBytes + e.Message.Size() + len(e.Source)
}

func (all *examples) offer(partition string, item *buffer.Item) {
	key := exampleKey{partition, item.Event}
	if all.events[key] == nil {
		all.events[key] = &eventExamples{}
	}
	e := all.events[key]
	e.offered++
	if len(e.list) == maxExamples {
		at := rand.IntN(max(e.offered, maxExamples))
		if at >= maxExamples {
			return
		}
		all.bytes -= e.list[at].bytes()
		e.list = slices.Delete(e.list, at, at+1)
	}
	message := item.Message
	message.Text, message.Exception = logtext.Truncate(message.Text, maxMessageBytes), logtext.Truncate(message.Exception, maxMessageBytes)
	added := example{model.Example{Message: message.Clone(), Source: item.Source}, item.Fingerprint}
	e.list, all.bytes = append(e.list, added), all.bytes+added.bytes()
	if all.bytes > maxExampleBytes {
		all.makeRoom()
	}
}

// makeRoom frees at least half. What is still logged comes back with its next record.
func (all *examples) makeRoom() {
	maps.DeleteFunc(all.events, func(_ exampleKey, e *eventExamples) bool { return !e.wanted })
	for most := maxExamples; all.bytes > maxExampleBytes/2; most /= 2 {
		all.bytes = 0
		for key, e := range all.events {
			e.list = slices.Clone(e.list[:min(len(e.list), most)])
			for i := range e.list {
				all.bytes += e.list[i].bytes()
			}
			if len(e.list) == 0 {
				delete(all.events, key)
			}
		}
	}
}

func (all *examples) want(partition string, event template.ID) {
	if e := all.events[exampleKey{partition, event}]; e != nil {
		e.wanted = true
	}
}

// withdraw forgets the messages of a sequence that went wrong, since their values
// may say so. The last one of an event stays, for the healthy sequences that have it.
func (all *examples) withdraw(s *buffer.Sequence) {
	for i := range s.Steps {
		step := &s.Steps[i]
		if step.Event.Known() {
			continue
		}
		e := all.events[exampleKey{s.PartitionName, step.Event}]
		if e == nil || len(e.list) == 1 {
			continue
		}
		if at := slices.IndexFunc(e.list, func(x example) bool { return x.fingerprint == step.Fingerprint }); at >= 0 {
			all.bytes -= e.list[at].bytes()
			e.list = slices.Delete(e.list, at, at+1)
		}
	}
}

func (all *examples) of(partition string, event template.ID) (list []model.Example) {
	if e := all.events[exampleKey{partition, event}]; e != nil {
		for _, x := range e.list {
			list = append(list, x.Example)
		}
	}
	return list
}

// renew keeps the messages, which sequences that are still open will need.
func (all *examples) renew(waiting []string) {
	for key, e := range all.events {
		if !slices.Contains(waiting, key.partition) {
			e.wanted, e.offered = false, len(e.list)
		}
	}
}
