// Package sequence gathers records into sequences and decides when each closes.
//
// A batch reaches the Table as chunks: the records that one key has in it. All
// work for single records is done before that, so the Table's one lock is taken
// briefly, and a few times a batch.
package sequence

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// Kind says what becomes of a sequence's records. The values are stored.
type Kind uint8

const (
	// Held records wait for their verdict.
	Held Kind = iota
	// Summarized records have passed on; a new record will carry their verdict.
	Summarized
	// Loose records form no sequence, and only wait to be forwarded.
	Loose
	// Learning records have passed on; their events go to the learner.
	Learning
)

// KeepsRecords reports whether the records themselves are in our care.
func (k Kind) KeepsRecords() bool { return k == Held || k == Loose }

// Cause says why a sequence closed.
type Cause uint8

// The causes of closing.
const (
	Ended Cause = iota
	Idle
	TooOld
	OverLimit
	// Late records belong to a sequence that has ended, or were seen before.
	Late
	// Handover means that the next records of the key cannot join: learning has
	// ended, the mode has changed, or stored records before them are missing.
	Handover
	Shutdown
	// Causes is the number of causes.
	Causes
)

func (c Cause) String() string {
	return [Causes]string{"end_when", "idle_timeout", "max_age", "limit", "late", "handover", "shutdown"}[c]
}

// Identity says which sequence records belong to, and how to read their events.
type Identity struct {
	// Hash stands for the part and the whole key within one tenant.
	Hash uint64
	// Key is for people; a long one is shortened.
	Key      string
	PartName string
	// Part made the event ids, and will score them. It is nil while learning.
	Part *model.Partition
	// Round numbers the attempt at learning whose drafts are the event ids.
	Round int32
	Kind  Kind
}

// Step is a record reduced to what scoring needs.
type Step struct {
	Time  pcommon.Timestamp
	Event template.ID
}

// Record is a log record in our care.
type Record struct {
	Log    plog.LogRecord
	Origin *origin.Origin
	// Bytes estimates its memory, which is more than its encoded size.
	Bytes int
}

// Unseen describes an event that training never saw.
type Unseen struct {
	Event    template.ID
	Template string
}

// Slot is the place of a chunk in storage. Zero means none.
type Slot uint32

const (
	maxUnseen = 16 // templates kept for one sequence

	sequenceBytes = 400 // a Sequence and its entry in the table
	stepBytes     = 16
	recordBytes   = 32
	unseenBytes   = 48
)

// Sequence is the records of one key. The Table owns it until it closes.
type Sequence struct {
	Identity
	Tenant tenant.ID
	Steps  []Step
	// Records, if the kind keeps them, runs parallel to Steps.
	Records []Record
	// Origins begins with that of the first record to arrive, and has those of all Records.
	Origins []*origin.Origin
	Unseen  []Unseen
	Slots   []Slot
	// Bytes estimates the memory, without the origins, or the stored size if that is more.
	Bytes int
	Cut   verdict.Cut
	Cause Cause

	opened   time.Time
	lastTick int64 // the tenant's clock at the last record
	offset   int   // records of this key that came before, as far as known
	endTime  pcommon.Timestamp
	// followsEnd is set if the key was in use before, so stragglers may turn up.
	followsEnd bool
	lane       *lane
	links      [orders]link
}

// Partial reports whether the sequence's start or end may be missing.
func (s *Sequence) Partial() bool { return s.Cut != verdict.Cut{} }

// Template describes the unseen event at a position.
func (s *Sequence) Template(position int) string {
	for _, unseen := range s.Unseen {
		if unseen.Event == s.Steps[position].Event {
			return unseen.Template
		}
	}
	return "a new message"
}

// SortByTime orders steps and records by time. Ties keep their arrival order.
func (s *Sequence) SortByTime() {
	if slices.IsSortedFunc(s.Steps, func(a, b Step) int { return cmp.Compare(a.Time, b.Time) }) {
		return
	}
	order := make([]int, len(s.Steps))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(s.Steps[a].Time, s.Steps[b].Time), a-b)
	})
	s.Steps = permute(s.Steps, order)
	if s.Records != nil {
		s.Records = permute(s.Records, order)
	}
}

func permute[T any](values []T, order []int) []T {
	permuted := make([]T, len(order))
	for i, from := range order {
		permuted[i] = values[from]
	}
	return permuted
}

func newSequence(lane *lane, chunk *Chunk) *Sequence {
	s := &Sequence{Identity: chunk.Identity, Tenant: lane.id, Origins: []*origin.Origin{chunk.Items[0].Origin}, offset: chunk.Offset, lane: lane}
	// Both may be small pieces of a large body.
	s.Key, s.PartName = strings.Clone(s.Key), strings.Clone(s.PartName)
	s.Bytes = sequenceBytes + len(s.Key) + len(s.PartName)
	return s
}

// accepts reports whether the chunk's events can be told in the sequence's terms.
func (s *Sequence) accepts(chunk *Chunk) bool {
	return s.Kind == chunk.Kind && s.Round == chunk.Round && chunk.Offset <= s.offset+len(s.Steps)
}

func (s *Sequence) extend(chunk *Chunk) {
	if chunk.Part != s.Part {
		// The model was reloaded, and a sequence keeps the one it began with.
		chunk.Match(s.Part)
	}
	bytes := stepBytes * makeRoom(&s.Steps, len(chunk.Items))
	for _, item := range chunk.Items {
		s.Steps = append(s.Steps, item.Step)
	}
	if s.Kind.KeepsRecords() {
		bytes += s.keepRecords(chunk.Items)
	}
	for _, unseen := range chunk.Unseen {
		if len(s.Unseen) < maxUnseen && !hasEvent(s.Unseen, unseen.Event) {
			s.Unseen = append(s.Unseen, unseen)
			bytes += unseenBytes + len(unseen.Template)
		}
	}
	if chunk.Slot != 0 {
		s.Slots = append(s.Slots, chunk.Slot)
	}
	s.Cut.Start = s.Cut.Start || chunk.Incomplete

	// One limit bounds both memory and disk.
	s.Bytes += max(bytes, chunk.StoredBytes)
}

func (s *Sequence) keepRecords(items []*Item) (bytes int) {
	bytes = recordBytes * makeRoom(&s.Records, len(items))
	for _, item := range items {
		s.Records = append(s.Records, item.Record)
		bytes += item.Bytes
		if item.Origin != s.Origins[len(s.Origins)-1] {
			s.Origins = append(s.Origins, item.Origin)
		}
	}
	return bytes
}

// makeRoom grows a slice for n more values, and returns the capacity that it adds.
// A sequence that spans batches is seldom short, so it skips the small sizes.
func makeRoom[T any](values *[]T, n int) int {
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

func hasEvent(unseen []Unseen, id template.ID) bool {
	return slices.ContainsFunc(unseen, func(u Unseen) bool { return u.Event == id })
}
