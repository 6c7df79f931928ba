package buffer

import (
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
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

// An Ending says why a sequence closed.
type Ending uint8

// The ways in which a sequence closes.
const (
	Ended Ending = iota
	Idle
	TooOld
	TooLong
	// NoRoom means that the buffer has too many sequences or bytes.
	NoRoom
	// Late records belong to a sequence that has ended.
	Late
	// Handover means that the next records of the key cannot join: learning has
	// ended, the mode has changed, or stored records before them are missing.
	Handover
	Shutdown
	// NextStart means that a later record of the key met start_when.
	NextStart
	WindowOver
	// Endings is the number of endings.
	Endings
)

func (e Ending) String() string {
	return [Endings]string{"end_when", "idle_timeout", "max_age", "limit", "limit", "late", "handover", "shutdown", "start_when", "window"}[e]
}

// Identity says which sequence records belong to, and how to read their events.
type Identity struct {
	// Hash stands for the partition, the whole key and the window within one tenant.
	Hash uint64
	// Key is for people; a long one is shortened.
	Key           string
	PartitionName string
	// Partition made the event ids, and will score them. It is nil while learning.
	Partition *model.Partition
	// Window is zero unless the sequence is one.
	Window sequence.Window
	// Round numbers the attempt at learning whose drafts are the event ids.
	Round int32
	Kind  Kind
	// ignoresTextTimes is set for a model of format 1, which was trained on records
	// in an order that times in their text had no part in.
	ignoresTextTimes bool
}

// Use has a model's partition read the events. It reports false if there is none.
func (id *Identity) Use(m *model.Model) bool {
	id.Partition, id.ignoresTextTimes = m.Partition(id.PartitionName), m.Version() == 1
	return id.Partition != nil
}

// EntryID is the place of a chunk in storage. Zero means none.
type EntryID uint32

// Sequence is a closed sequence.
type Sequence struct {
	Identity
	Tenant tenant.ID
	// Steps is in time order, and has a record that was delivered again once.
	Steps []sequence.Step
	// Records, if the kind keeps them, has the record of each step, and then the repeats.
	Records []origin.Record
	// Entries, with storage, has the place of each record that came.
	Entries []EntryID
	// Origins begins with that of the first record to arrive, and has those of all Records.
	Origins []*origin.Origin
	Sources []string
	Unseen  []sequence.Unseen
	// Bytes estimates the memory, without the origins, or the stored size if that is more.
	Bytes int
	// Cut has the ends that may be missing. Doubt has those that count as such only
	// if the sequence also looks to be without them.
	Cut, Doubt sequence.Cut
	Ending     Ending

	closedKey ClosedKey
	owner     *tenantState
}

// Partial reports whether the sequence is known to be cut short.
func (s *Sequence) Partial() bool { return s.Cut != sequence.Cut{} }

// ClosedKey returns what is remembered of the sequence, if anything is.
func (s *Sequence) ClosedKey() (ClosedKey, bool) { return s.closedKey, s.closedKey.Hash != 0 }

// ForVerdict returns the sequence as a model takes it, in the memory of steps.
func (s *Sequence) ForVerdict(steps []sequence.Step) sequence.Sequence {
	judged, _ := s.ForVerdictWithPositions(steps)
	return judged
}

// ForVerdictWithPositions also returns the position in Steps of each step, if the model has moved any.
func (s *Sequence) ForVerdictWithPositions(steps []sequence.Step) (judged sequence.Sequence, from []int) {
	judged = sequence.Sequence{Steps: append(steps[:0], s.Steps...), Sources: s.Sources, Unseen: s.Unseen, Cut: s.Cut}
	if s.Partition != nil {
		from = judged.Settle(s.Partition, s.Doubt)
	}
	return judged, from
}

// Stamps returns the earliest and the latest Stamp, or zeros if no step has one.
func (s *Sequence) Stamps() (first, last int64) {
	for i := range s.Steps {
		stamp := s.Steps[i].Stamp()
		last = max(last, stamp)
		if stamp != 0 && (first == 0 || stamp < first) {
			first = stamp
		}
	}
	return first, last
}

// StartTime tells the sequence from others of its key: it is the start of its
// window, or the time of its first record, or zero.
func (s *Sequence) StartTime() int64 {
	for _, at := range []int64{s.Window.Start, s.Steps[0].Time} {
		if sequence.IsDated(at) {
			return at
		}
	}
	first, _ := s.Stamps()
	return first
}
