package forward

import (
	"iter"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// slotRuns yields the neighbouring records that have the same backlog and slot, from a position on.
func (p *Parcel) slotRuns(position int) iter.Seq2[backlogKey, span] {
	return func(yield func(backlogKey, span) bool) {
		for from, to := position, position; from < len(p.Records); from = to {
			first := &p.Records[from]
			for to++; to < len(p.Records) && groupOf(&p.Records[to]) == groupOf(first); {
				to++
			}
			if first.Slot != 0 && !yield(backlogKey{p.Tenant, first.Origin.Instance()}, span{p, from, to}) {
				return
			}
		}
	}
}

func (s span) slot() origin.Slot { return s.parcel.Records[s.from].Slot }

// bySlot cuts a parcel into pieces of one slot each. A piece waits only for lower slots, so
// the lowest can always go.
func (p *Parcel) bySlot() (pieces []*Parcel) {
	for from, to := 0, 0; from < len(p.Records); from = to {
		var number origin.Slot
		for ; to < len(p.Records) && (number == 0 || p.Records[to].Slot == 0 || p.Records[to].Slot == number); to++ {
			number = max(number, p.Records[to].Slot)
		}
		pieces = append(pieces, p.piece(from, to))
	}
	return pieces
}

// noteWaiting counts a piece in or out, and returns by how much that changes the waiting
// bytes. One piece keeps the whole parcel in memory.
func (p *Parcel) noteWaiting(change int32) int {
	whole := p
	if p.replaces != nil {
		whole = p.replaces[0].parcel
	}
	had := whole.waiting
	if whole.waiting += change; had == 0 || whole.waiting == 0 {
		return int(change) * whole.memory()
	}
	return 0
}

// piece returns a parcel that stands in for some of the records.
func (p *Parcel) piece(from, to int) *Parcel {
	if to-from == len(p.Records) {
		return p
	}
	piece := &Parcel{Tenant: p.Tenant, Records: p.Records[from:to], AddedBytes: p.AddedBytes, left: to - from, replaces: batch{{p, from, to}}}
	if p.Writer != nil {
		piece.Writer = shifted{p.Writer, from}
	}
	return piece
}

type shifted struct {
	whole Writer
	by    int
}

func (s shifted) WriteRecord(position int, empty plog.LogRecord) {
	s.whole.WriteRecord(position+s.by, empty)
}
