package forward

import (
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metadata"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// MaxBatchBytes is the default limit on a Kafka message, and well under that on a
// gRPC request.
const MaxBatchBytes = 1_000_000

// batch is the plan of one call to the next consumer. Its records are all our
// own, or none is.
type batch []span

// span is some neighbouring records of one group in a parcel.
type span struct {
	parcel   *Parcel
	from, to int
}

// A group is the records that share a scope in a batch. Slots stay apart, since a backend
// reads the scopes one after the other.
type group struct {
	origin *origin.Origin
	slot   origin.Slot
}

func groupOf(record *origin.Record) group { return group{record.Origin, record.Slot} }

func (b batch) records() (n int) {
	for _, span := range b {
		n += span.to - span.from
	}
	return n
}

// split returns the first n records, and the others.
func (b batch) split(n int) (first, second batch) {
	for _, whole := range b {
		middle := whole.from + min(n, whole.to-whole.from)
		if middle > whole.from {
			first = append(first, span{whole.parcel, whole.from, middle})
		}
		if middle < whole.to {
			second = append(second, span{whole.parcel, middle, whole.to})
		}
		n -= middle - whole.from
	}
	return first, second
}

// replacedBy returns the batch of the part that the next consumer refused.
func (b batch) replacedBy(part plog.Logs) batch {
	parcel := &Parcel{Own: b[0].parcel.Own, Records: new(origin.Cache).Copy(part), replaces: b}
	parcel.left = len(parcel.Records)
	return parcel.asOneBatch()
}

// note keeps what Remainders needs to know of a batch that is finished.
func (b batch) note(delivered bool) {
	for _, span := range b {
		parcel := span.parcel
		for ; parcel.replaces != nil; parcel = parcel.replaces[0].parcel {
			if !parcel.someLeft { // once is enough, and a long chain would take exponential time
				parcel.someLeft = true
				parcel.replaces.note(true)
			}
		}
		if delivered {
			parcel.someLeft = true
		} else {
			parcel.unsent = append(parcel.unsent, span)
		}
	}
}

// complete counts the records as finished, and appends the parcels that have no more.
func (b batch) complete(done []*Parcel, delivered bool) []*Parcel {
	for _, span := range b {
		parcel := span.parcel
		parcel.left, parcel.abandoned = parcel.left-(span.to-span.from), parcel.abandoned || !delivered
		switch {
		case parcel.left > 0:
		case parcel.replaces != nil:
			done = parcel.replaces.complete(done, !parcel.abandoned)
		default:
			done = append(done, parcel)
		}
	}
	return done
}

// logs decodes the records anew for each attempt. Capabilities speaks only for the next
// consumer, and one further on may change or empty what it then refuses.
func (b batch) logs() plog.Logs {
	logs := plog.NewLogs()
	scopes := map[group]plog.LogRecordSlice{}
	for _, span := range b {
		g := groupOf(&span.parcel.Records[span.from])
		records, ok := scopes[g]
		if !ok {
			scope := g.origin.AppendTo(logs)
			if span.parcel.Own {
				claimScope(scope)
			}
			records = scope.LogRecords()
			scopes[g] = records
		}
		for position := span.from; position < span.to; position++ {
			span.parcel.write(position, records.AppendEmpty())
		}
	}
	return logs
}

// claimScope makes a scope ours. Its resource stays the service's.
func claimScope(scope plog.ScopeLogs) {
	pcommon.NewInstrumentationScope().MoveTo(scope.Scope())
	scope.Scope().SetName(metadata.ScopeName)
	scope.SetSchemaUrl("")
}

// asOneBatch returns all the records, whatever the limits on a batch.
func (p *Parcel) asOneBatch() batch { return slices.Concat(plan([]*Parcel{p}, len(p.Records))...) }

// plan fills batches with the parcels' records, in order and up to the limits.
func plan(parcels []*Parcel, maxRecords int) []batch {
	p := planner{maxRecords: maxRecords, groups: map[group]bool{}}
	for _, parcel := range parcels {
		for position := range parcel.Records {
			p.add(parcel, position)
		}
	}
	if p.records == 0 {
		return nil
	}
	return append(p.full, p.filling)
}

type planner struct {
	maxRecords int
	full       []batch

	filling        batch
	records, bytes int
	groups         map[group]bool
}

func (p *planner) add(parcel *Parcel, position int) {
	const framingBytes = 16
	record := &parcel.Records[position]
	bytes := record.Log.Size() + parcel.AddedBytes
	continues := position > 0 && groupOf(&parcel.Records[position-1]) == groupOf(record)
	if continues && p.fits(bytes) {
		p.filling[len(p.filling)-1].to++
		p.records, p.bytes = p.records+1, p.bytes+bytes
		return
	}

	originBytes := len(record.Origin.Encoded()) + framingBytes
	if p.records > 0 && !p.fits(bytes+originBytes) {
		p.full, p.filling, p.records, p.bytes = append(p.full, p.filling), nil, 0, 0
		clear(p.groups)
	}
	if !p.groups[groupOf(record)] {
		p.groups[groupOf(record)] = true
		bytes += originBytes
	}
	p.filling = append(p.filling, span{parcel, position, position + 1})
	p.records, p.bytes = p.records+1, p.bytes+bytes
}

func (p *planner) fits(bytes int) bool {
	return p.records < p.maxRecords && p.bytes+bytes <= MaxBatchBytes
}
