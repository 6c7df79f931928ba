package buffer

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"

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
	// Unscored records form no sequence, and only wait to be forwarded.
	Unscored
	// Learning records have passed on; their events go to the learner.
	Learning
)

// KeepsRecords reports whether the records themselves are in our care.
func (k Kind) KeepsRecords() bool { return k == Held || k == Unscored }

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
	Key           string
	PartitionName string
	// Partition made the event ids, and will score them. It is nil while learning.
	Partition *model.Partition
	// Round numbers the attempt at learning whose drafts are the event ids.
	Round int32
	Kind  Kind
}

// Step is a record reduced to what scoring needs.
type Step struct {
	Time  pcommon.Timestamp
	Event template.ID
}

// EntryID is the place of a chunk in storage. Zero means none.
type EntryID uint32

const (
	maxUnseen = 16 // templates kept for one sequence

	sequenceBytes = 400 // a Sequence and its entry in the buffer
	stepBytes     = 16
	recordBytes   = 32
	unseenBytes   = 48
)

// Sequence is the records of one key. The Buffer owns it until it closes.
type Sequence struct {
	Identity
	Tenant tenant.ID
	Steps  []Step
	// Records, if the kind keeps them, runs parallel to Steps.
	Records []origin.Record
	// Origins begins with that of the first record to arrive, and has those of all Records.
	Origins []*origin.Origin
	Unseen  []verdict.Unseen
	Entries []EntryID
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
	owner      *tenantState
	links      [orders]link
}

// Partial reports whether the sequence's start or end may be missing.
func (s *Sequence) Partial() bool { return s.Cut != verdict.Cut{} }

// ForVerdict returns the sequence as a model takes it, in the memory of steps.
func (s *Sequence) ForVerdict(steps []verdict.Step) verdict.Sequence {
	steps = steps[:0]
	for _, step := range s.Steps {
		steps = append(steps, verdict.Step{Event: step.Event})
	}
	return verdict.Sequence{Steps: steps, Unseen: s.Unseen, Cut: s.Cut}
}

// sortByTime orders steps and records by time. Ties keep their arrival order.
func (s *Sequence) sortByTime() {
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

func newSequence(owner *tenantState, chunk *Chunk) *Sequence {
	s := &Sequence{Identity: chunk.Identity, Tenant: owner.id, Origins: []*origin.Origin{chunk.Items[0].Origin}, offset: chunk.Offset, owner: owner}
	// Both may be small pieces of a large body.
	s.Key, s.PartitionName = strings.Clone(s.Key), strings.Clone(s.PartitionName)
	s.Bytes = sequenceBytes + len(s.Key) + len(s.PartitionName)
	return s
}

// accepts reports whether the chunk's events can be told in the sequence's terms.
func (s *Sequence) accepts(chunk *Chunk) bool {
	return s.Kind == chunk.Kind && s.Round == chunk.Round && chunk.Offset <= s.offset+len(s.Steps)
}

func (s *Sequence) extend(chunk *Chunk) {
	if chunk.Partition != s.Partition {
		// The model was reloaded, and a sequence keeps the one it began with.
		chunk.Match(s.Partition)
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
			bytes += unseenBytes + len(unseen.Name)
		}
	}
	if chunk.EntryID != 0 {
		s.Entries = append(s.Entries, chunk.EntryID)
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

func hasEvent(unseen []verdict.Unseen, id template.ID) bool {
	return slices.ContainsFunc(unseen, func(u verdict.Unseen) bool { return u.Event == id })
}
