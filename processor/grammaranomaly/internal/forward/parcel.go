package forward

import (
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/protolog"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// Parcel is some records on their way out.
type Parcel struct {
	Tenant tenant.ID
	// Records is not empty, and is never changed.
	Records []origin.Record
	// Writer makes the outgoing records. Without one they are plain copies.
	Writer Writer
	// AddedBytes bounds what the Writer adds to the encoded size of each.
	AddedBytes int
	// Own records are of the processor's making. They go out under their origin's
	// resource and our scope, and the counts of records leave them out.
	Own bool
	// Sequence, if there is one, is what to release when the parcel has left.
	Sequence *buffer.Sequence
	// Call, if there is one, is a first attempt to send all the records.
	Call *Call

	left      int  // records that are not finished
	abandoned bool // shutdown gave up on some
	// unsent is what it gave up on, and someLeft is set if that may not be all.
	unsent   batch
	someLeft bool
	// replaces is set for a piece of a parcel or the refused part of a batch, which is finished with it.
	replaces batch

	isOld   bool  // some records are of a backlog, and far behind the clock
	free    int32 // no backlog holds back the records before this position
	waiting int32 // pieces that a backlog holds back
}

// Writer fills in an outgoing record, anew for each attempt to send it.
type Writer interface {
	WriteRecord(position int, empty plog.LogRecord)
}

// OwnRecord returns the parcel of a ready-made record of the processor's. It goes
// out under the resource of from.
func OwnRecord(id tenant.ID, from *origin.Origin, log plog.LogRecord) *Parcel {
	return &Parcel{Tenant: id, Own: true, Records: []origin.Record{{Log: protolog.Of(log), Origin: from}}}
}

// goesFirst reports whether a sender's own call must not overtake the parcel.
func (p *Parcel) goesFirst() bool { return p.Writer == nil && !p.Own || p.isOld }

func (p *Parcel) write(position int, empty plog.LogRecord) {
	if p.Writer == nil {
		p.Records[position].Log.DecodeTo(empty, 0)
		return
	}
	p.Writer.WriteRecord(position, empty)
}

// stamp asks a record's step where it can, which saves reading the record.
func (p *Parcel) stamp(position int) pcommon.Timestamp {
	if s := p.Sequence; s != nil && s.Kind == buffer.Held && position < len(s.Steps) {
		return pcommon.Timestamp(s.Steps[position].Stamp())
	}
	return p.Records[position].Log.Stamp()
}

func (p *Parcel) bytes() int {
	bytes := len(p.Records) * p.AddedBytes
	for _, record := range p.Records {
		bytes += record.Log.Size()
	}
	return bytes
}

// memory is what the parcel keeps until all its records have left.
func (p *Parcel) memory() int {
	if p.Sequence != nil {
		return p.Sequence.Bytes
	}
	return p.bytes()
}
