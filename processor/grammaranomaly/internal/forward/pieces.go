package forward

import (
	"iter"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// slotRuns yields the neighbouring records that have the same backlog and slot.
func (p *Parcel) slotRuns() iter.Seq2[backlogKey, []origin.Record] {
	return func(yield func(backlogKey, []origin.Record) bool) {
		for from, to := 0, 0; from < len(p.Records); from = to {
			first := &p.Records[from]
			for to++; to < len(p.Records) && groupOf(&p.Records[to]) == groupOf(first); {
				to++
			}
			if first.Slot != 0 && !yield(backlogKey{p.Tenant, first.Origin.Instance()}, p.Records[from:to]) {
				return
			}
		}
	}
}

// bySlot cuts a parcel into pieces of one slot each. A piece waits only for lower slots, so
// the lowest can always go.
func (p *Parcel) bySlot() (pieces []*Parcel) {
	var newest *Parcel // which keeps the whole in memory
	var newestSlot origin.Slot
	for from, to := 0, 0; from < len(p.Records); from = to {
		var number origin.Slot
		for ; to < len(p.Records) && (number == 0 || p.Records[to].Slot == 0 || p.Records[to].Slot == number); to++ {
			number = max(number, p.Records[to].Slot)
		}
		piece := p.piece(from, to)
		if pieces = append(pieces, piece); number >= newestSlot {
			newest, newestSlot = piece, number
		}
	}
	newest.waitingBytes = p.memory()
	return pieces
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
