package forward

import (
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

// span is some neighbouring records of one origin in a parcel.
type span struct {
	parcel   *Parcel
	from, to int
}

func (s span) origin() *origin.Origin { return s.parcel.Records[s.from].Origin }

// logs builds the batch anew on each call, from copies of the records. Any
// consumer down the line may change or empty what it then refuses, and the
// capabilities of the next one do not tell. Copies share their text, so they
// cost little more than moving the records would.
func (b batch) logs() plog.Logs {
	logs := plog.NewLogs()
	scopes := map[*origin.Origin]plog.LogRecordSlice{}
	for _, span := range b {
		records, ok := scopes[span.origin()]
		if !ok {
			scope := span.origin().AppendTo(logs)
			if span.parcel.Own {
				claimScope(scope)
			}
			records = scope.LogRecords()
			scopes[span.origin()] = records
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

// plan fills batches with the parcels' records, in order and up to the limits.
func plan(parcels []*Parcel, maxRecords int) []batch {
	p := planner{maxRecords: maxRecords, origins: map[*origin.Origin]bool{}}
	for _, parcel := range parcels {
		for position := range parcel.Records {
			p.add(parcel, position)
		}
	}
	return append(p.full, p.filling)
}

type planner struct {
	maxRecords int
	full       []batch

	filling        batch
	records, bytes int
	origins        map[*origin.Origin]bool
}

func (p *planner) add(parcel *Parcel, position int) {
	const framingBytes = 16
	record := &parcel.Records[position]
	bytes := record.Bytes + parcel.AddedBytes
	continues := position > 0 && parcel.Records[position-1].Origin == record.Origin
	if continues && p.fits(bytes) {
		p.filling[len(p.filling)-1].to++
		p.records, p.bytes = p.records+1, p.bytes+bytes
		return
	}

	originBytes := len(record.Origin.Encoded()) + framingBytes
	if p.records > 0 && !p.fits(bytes+originBytes) {
		p.full, p.filling, p.records, p.bytes = append(p.full, p.filling), nil, 0, 0
		clear(p.origins)
	}
	if !p.origins[record.Origin] {
		p.origins[record.Origin] = true
		bytes += originBytes
	}
	p.filling = append(p.filling, span{parcel, position, position + 1})
	p.records, p.bytes = p.records+1, p.bytes+bytes
}

func (p *planner) fits(bytes int) bool {
	return p.records < p.maxRecords && p.bytes+bytes <= MaxBatchBytes
}
