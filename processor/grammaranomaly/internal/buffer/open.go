package buffer

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// MaxSources is how many sources one sequence tells apart. The records of any
// further ones count as having none.
const MaxSources = math.MaxUint8

// What the structures take on a 64-bit machine.
const (
	openKeyBytes = 620 // with its entry in the tenant's map
	stepBytes    = 48
	recordBytes  = 32
	entryBytes   = 4
	unseenBytes  = 48
	sourceBytes  = 16
)

// openKey is the records of a key that have not left yet. They stay in order of
// arrival until some must close, and may then turn out to be several sequences.
type openKey struct {
	Sequence
	isOpen bool

	// These spare most sequences two allocations.
	firstOrigin [1]*origin.Origin
	firstSource [1]string
	lastOrigin  *origin.Origin
	memory      int // Bytes, if storage took no room
	storedBytes int

	reloaded *reloaded // nil unless the model has changed since its oldest record came

	// opened is when the oldest record came, in the batch oldestBatch. Overtaken is
	// set if that has stayed while sequences left twice.
	opened, lastArrival time.Time
	oldestBatch         uint16
	overtaken           bool
	arrivals            []arrival // after opened
	heapPlace           int       // from 1; see ageQueue
	lastTick            int64     // the tenant's clock at the last record
	stream              *stream   // of the first record to arrive
	links               [orders]link

	newest int64 // the latest Time
	offset int   // for the next chunk
	// batches numbers the batches with records of the key. The ends that came up to
	// gracedThrough have had their grace.
	batches, gracedThrough uint16
	newlyGraced            bool
	lastBatch              uint32
	// restoredThrough is the latest Time that came from storage, and justRestored
	// is set until a record comes from a sender.
	restoredThrough int64
	justRestored    bool
	hasBoundary     bool // a record met end_when or start_when
	startSeen       bool // the records follow an end that we saw
	mayRepeat       bool // two batches overlap in time
	// followsClosed is set if the key was in use before, so old records may turn
	// up, and followsEnd if that use met end_when.
	followsClosed, followsEnd bool
}

func newOpenKey(owner *tenantState, chunk *Chunk) *openKey {
	o := &openKey{offset: chunk.Offset, oldestBatch: 1}
	o.Identity, o.Tenant, o.owner = chunk.Identity, owner.id, owner
	// Both may be small pieces of a large body.
	o.Key, o.PartitionName = strings.Clone(o.Key), strings.Clone(o.PartitionName)
	o.Origins, o.Sources = append(o.firstOrigin[:0], chunk.Items[0].Origin), o.firstSource[:0]
	o.memory = openKeyBytes + len(o.Key) + len(o.PartitionName)
	return o
}

// accepts reports whether the chunk's events can be told in the key's terms, and no
// stored chunk is missing before it.
func (o *openKey) accepts(chunk *Chunk) bool {
	return o.Kind == chunk.Kind && o.Round == chunk.Round && (!chunk.AfterDamage || chunk.Offset <= o.offset)
}

func (o *openKey) extend(chunk *Chunk) {
	if chunk.Partition != o.Partition || o.reloaded != nil {
		o.readWithBothModels(chunk)
	}
	o.addSteps(chunk)
	if o.Kind.KeepsRecords() {
		o.addRecords(chunk.Items)
	}
	if chunk.EntryID != 0 {
		o.memory += entryBytes * grow(&o.Entries, len(chunk.Items))
		for range chunk.Items {
			o.Entries = append(o.Entries, chunk.EntryID)
		}
	}
	o.memory += addUnseen(&o.Unseen, chunk.Unseen)

	o.Cut.Start = o.Cut.Start || chunk.Incomplete
	o.hasBoundary = o.hasBoundary || chunk.starts() || chunk.ends()
	o.offset, o.lastOrigin, o.justRestored = chunk.nextOffset(o.offset), chunk.Items[0].Origin, chunk.Restored
	if chunk.Restored {
		o.restoredThrough = o.newest
	}
	// One limit bounds both memory and disk.
	o.storedBytes += chunk.StoredBytes
	o.Bytes = max(o.memory, o.storedBytes)
}

func (o *openKey) addSteps(chunk *Chunk) {
	if len(o.Steps) == 0 || chunk.Batch != o.lastBatch {
		o.batches, o.lastBatch = o.batches+1, chunk.Batch
	}
	hadSteps, earliest, newest := len(o.Steps) > 0, int64(math.MaxInt64), o.newest
	o.memory += stepBytes * grow(&o.Steps, len(chunk.Items))
	sources := len(o.Sources)
	for _, item := range chunk.Items {
		step := item.Step
		step.Batch, step.Source = o.batches, o.sourceIndex(item.Source)
		if chunk.Restored {
			step.Flags |= sequence.Restored
		}
		o.Steps = append(o.Steps, step)
		earliest, newest = min(earliest, step.Time), max(newest, step.Time)
	}
	o.memory += sizeOfSources(o.Sources[sources:])
	o.mayRepeat = o.mayRepeat || hadSteps && earliest <= o.newest
	o.newest = newest
}

func (s *Sequence) sourceIndex(source string) uint16 {
	if source == "" {
		return 0
	}
	if at := slices.Index(s.Sources, source); at >= 0 {
		return uint16(at + 1)
	}
	if len(s.Sources) == MaxSources {
		return 0
	}
	s.Sources = append(s.Sources, source)
	return uint16(len(s.Sources))
}

// addUnseen returns the memory that it adds.
func addUnseen(to *[]sequence.Unseen, more []sequence.Unseen) (bytes int) {
	had := len(*to)
	for _, unseen := range more {
		if len(*to) < maxUnseen && !hasEvent(*to, unseen.Event) {
			*to = append(*to, unseen)
		}
	}
	return sizeOfUnseen((*to)[had:])
}

func sizeOfUnseen(all []sequence.Unseen) (bytes int) {
	for _, unseen := range all {
		bytes += unseenBytes + len(unseen.Name)
	}
	return bytes
}

func sizeOfSources(sources []string) (bytes int) {
	for _, source := range sources {
		bytes += sourceBytes + len(source)
	}
	return bytes
}

func (o *openKey) addRecords(items []*Item) {
	o.memory += recordBytes * grow(&o.Records, len(items))
	for _, item := range items {
		o.Records = append(o.Records, item.Record)
		o.memory += item.Log.Memory()
		o.noteOrigin(item.Origin)
	}
}

func (s *Sequence) noteOrigin(from *origin.Origin) {
	if len(s.Origins) == 0 || from != s.Origins[len(s.Origins)-1] {
		s.Origins = append(s.Origins, from)
	}
}

// grow makes room in a slice for n more values, and returns the capacity that it adds.
// A sequence that spans batches is seldom short, so it skips the small sizes.
func grow[T any](values *[]T, n int) int {
	const minRegrown = 24
	had, needed := cap(*values), len(*values)+n
	if needed <= had {
		return 0
	}
	if had > 0 {
		needed = max(needed, had+had/2, minRegrown)
	}
	*values = append(make([]T, 0, needed), *values...)
	return needed - had
}

// arrange marks the key's repeats, and puts its records in the order in which they were written.
func (o *openKey) arrange() {
	if o.mayRepeat {
		sequence.MarkRepeats(o.Steps)
	}
	from := sequence.Order(o.Steps, o.ignoresTextTimes)
	o.moveRecords(from)
	if o.reloaded != nil {
		sequence.Permute(o.reloaded.readings, from)
	}
}

// moveRecords lets the records and their entries follow their steps.
func (s *Sequence) moveRecords(from []int) {
	sequence.Permute(s.Records, from)
	sequence.Permute(s.Entries, from)
}

// extract copies the steps from..to, which are in order, into a sequence of their
// own. It also returns their memory and their share of the stored bytes.
func (o *openKey) extract(from, to int) (s Sequence, memory, storedBytes int) {
	s = Sequence{Identity: o.Identity, Tenant: o.Tenant, owner: o.owner, Steps: slices.Clone(o.Steps[from:to])}
	described := o.Unseen
	if r := o.reloaded; r.covers(from, to) {
		s.Partition, s.ignoresTextTimes, described = r.partition, r.ignoresTextTimes, r.unseen
		for i, one := range r.readings[from:to] {
			s.Steps[i].Event, s.Steps[i].Value = one.event, one.value
		}
	}
	for i := range s.Steps {
		step := &s.Steps[i]
		if step.Source != 0 {
			step.Source = s.sourceIndex(o.Sources[step.Source-1])
		}
	}
	memory = openKeyBytes + len(s.Key) + len(s.PartitionName) + stepBytes*cap(s.Steps) + sizeOfSources(s.Sources)
	for _, unseen := range described {
		if slices.ContainsFunc(s.Steps, func(step sequence.Step) bool { return step.Event == unseen.Event }) {
			s.Unseen = append(s.Unseen, unseen)
			memory += unseenBytes + len(unseen.Name)
		}
	}
	if o.Entries != nil {
		s.Entries = slices.Clone(o.Entries[from:to])
	}
	switch {
	case o.Records != nil:
		s.Records = slices.Clone(o.Records[from:to])
	case from == 0:
		s.noteOrigin(o.Origins[0])
	default:
		s.noteOrigin(o.lastOrigin)
	}
	for _, record := range s.Records {
		s.noteOrigin(record.Origin)
		memory += recordBytes + record.Log.Memory()
	}
	storedBytes = o.storedBytes * (to - from) / len(o.Steps)
	s.Bytes = max(memory, storedBytes)
	return s, memory, storedBytes
}
