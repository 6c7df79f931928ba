package buffer

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A sequence keeps the model that it began with. But where a busy key's next sequence
// begins is only known later, when the messages may be gone. So from a reload on, the
// key has each record read by both models, and a sequence whose records all came
// since then goes by the new one.
type reloaded struct {
	partition        *model.Partition
	ignoresTextTimes bool
	// readings has a place for each of the key's steps.
	readings []reading
	unseen   []sequence.Unseen
}

type reading struct {
	event template.ID
	value template.Value
	made  bool
}

const readingBytes = 24

// readWithBothModels leaves the chunk with the events of the key's own model. If the model
// changes once more meanwhile, the key gets there in a second move.
func (o *openKey) readWithBothModels(chunk *Chunk) {
	if o.reloaded == nil {
		o.reloaded = &reloaded{partition: chunk.Partition, ignoresTextTimes: chunk.ignoresTextTimes, readings: make([]reading, len(o.Steps))}
		o.memory += readingBytes * len(o.Steps)
	}
	r := o.reloaded
	chunk.matchWith(r.partition)
	for _, item := range chunk.Items {
		r.readings = append(r.readings, reading{item.Event, item.Value, true})
	}
	o.memory += readingBytes*len(chunk.Items) + addUnseen(&r.unseen, chunk.Unseen)
	chunk.matchWith(o.Partition)
}

// covers reports whether the new model has read all the steps from..to.
func (r *reloaded) covers(from, to int) bool {
	return r != nil && !slices.ContainsFunc(r.readings[from:to], func(one reading) bool { return !one.made })
}

// keep follows Buffer.keep, and returns the memory that is left.
func (r *reloaded) keep(from, to int) (bytes int) {
	r.readings = slices.Clone(r.readings[from:to])
	r.unseen = slices.DeleteFunc(r.unseen, func(unseen sequence.Unseen) bool {
		return !slices.ContainsFunc(r.readings, func(one reading) bool { return one.event == unseen.Event })
	})
	return readingBytes*len(r.readings) + sizeOfUnseen(r.unseen)
}
