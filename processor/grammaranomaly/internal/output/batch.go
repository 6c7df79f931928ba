package output

import (
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/sequence"
)

// MaxBatchBytes is the default limit on a Kafka message, and well under that on a
// gRPC request.
const MaxBatchBytes = 1_000_000

// Batch is the plan of one outgoing batch.
type Batch struct {
	spans          []span
	records, bytes int
	origins        map[*origin.Origin]int // the records of each
	keyIsTraceID   bool
}

// span is some neighbouring records of one origin in a sequence, or its summary.
type span struct {
	sequence *sequence.Sequence
	finding  *finding // nil for loose records
	origin   *origin.Origin
	from, to int
}

// Logs builds the batch anew on each call, from copies of the records. Any
// consumer down the line may change or empty what it then refuses, and the
// capabilities of the next one do not tell. Copies share their text, so they
// cost little more than moving the records would.
func (b *Batch) Logs() plog.Logs {
	logs := plog.NewLogs()
	scopes := make(map[*origin.Origin]plog.LogRecordSlice, len(b.origins))
	for _, span := range b.spans {
		s := span.sequence
		records, ok := scopes[span.origin]
		if !ok {
			scope := span.origin.AppendTo(logs)
			if s.Kind == sequence.Summarized {
				claimScope(scope)
			}
			records = scope.LogRecords()
			records.EnsureCapacity(b.origins[span.origin])
			scopes[span.origin] = records
		}
		for position := span.from; position < span.to; position++ {
			switch log := records.AppendEmpty(); s.Kind {
			case sequence.Held:
				annotate(log, s, position, span.finding)
			case sequence.Summarized:
				summarize(log, s, span.finding, b.keyIsTraceID)
			default:
				s.Records[position].Log.CopyTo(log)
			}
		}
	}
	return logs
}

// planner fills batches up to their limits.
type planner struct {
	*Packer
	batches []*Batch
}

// add plans a whole sequence.
func (p *planner) add(s *sequence.Sequence, found *finding) {
	if s.Kind == sequence.Summarized {
		p.place(span{s, found, s.Origins[0], 0, 1}, summaryBytes(s, found))
		return
	}
	added := 0
	if found != nil {
		added = verdictBytes + len(found.Reason)
	}
	for from := 0; from < len(s.Records); {
		next := span{s, found, s.Records[from].Origin, from, from + 1}
		bytes := s.Records[from].Bytes + added
		batch := p.place(next, bytes)
		// The origin is paid for, so the records after it only have to fit.
		last := &batch.spans[len(batch.spans)-1]
		for _, record := range s.Records[last.to:] {
			if record.Origin != last.origin || !p.fits(batch, record.Bytes+added) {
				break
			}
			last.to, batch.records, batch.bytes = last.to+1, batch.records+1, batch.bytes+record.Bytes+added
		}
		batch.origins[last.origin] += last.to - next.to
		from = last.to
	}
}

// place starts a span with one record, which will encode to at most the given
// bytes, and returns its batch.
func (p *planner) place(next span, bytes int) *Batch {
	const framingBytes = 16
	originBytes := len(next.origin.Encoded()) + framingBytes
	if len(p.batches) == 0 || !p.fits(p.batches[len(p.batches)-1], bytes+originBytes) {
		p.batches = append(p.batches, &Batch{origins: map[*origin.Origin]int{}, keyIsTraceID: p.KeyIsTraceID})
	}
	batch := p.batches[len(p.batches)-1]
	if batch.origins[next.origin]++; batch.origins[next.origin] == 1 {
		bytes += originBytes
	}
	batch.spans, batch.records, batch.bytes = append(batch.spans, next), batch.records+1, batch.bytes+bytes
	return batch
}

func (p *planner) fits(batch *Batch, bytes int) bool {
	return batch.records < p.BatchRecords && batch.bytes+bytes <= MaxBatchBytes
}
