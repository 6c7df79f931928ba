package traffic

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"iter"
	"math"
	"regexp"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

const requestRecords = 1000

// Requests is a log as OTLP requests of about a thousand records.
type Requests struct {
	all         []request
	Records     int
	first, last pcommon.Timestamp // observed
	sent        atomic.Int64      // passes
}

// A request has the places that each pass writes anew.
type request struct {
	encoded []byte
	marks   []int // of passMark
	stamps  []int // of timestamps
	millis  []int // of pino's time attribute
}

var passMarks = regexp.MustCompile(passMark)

func (r *Requests) add(b *testing.B, logs plog.Logs) {
	encode := func() []byte {
		encoded, err := (&plog.ProtoMarshaler{}).MarshalLogs(logs)
		require.NoError(b, err)
		return encoded
	}
	// A number begins at the byte that changes with its lowest bit.
	placesOf := func(flip func(plog.LogRecord)) (places []int) {
		before := encode()
		EachRecord(logs, flip)
		for at, changed := range encode() {
			if changed != before[at] {
				places = append(places, at)
			}
		}
		return places
	}
	added := request{encoded: encode()}
	for _, match := range passMarks.FindAllIndex(added.encoded, -1) {
		added.marks = append(added.marks, match[0])
	}
	added.stamps = placesOf(func(record plog.LogRecord) {
		observed := record.ObservedTimestamp()
		r.first, r.last = min(cmp.Or(r.first, observed), observed), max(r.last, observed)
		record.SetObservedTimestamp(observed ^ 1)
		if record.Timestamp() != 0 {
			record.SetTimestamp(record.Timestamp() ^ 1)
		}
	})
	added.millis = placesOf(func(record plog.LogRecord) {
		if at, ok := record.Attributes().Get("time"); ok && at.Type() == pcommon.ValueTypeDouble {
			at.SetDouble(math.Float64frombits(math.Float64bits(at.Double()) ^ 1))
		}
	})
	r.all, r.Records = append(r.all, added), r.Records+logs.LogRecordCount()
}

// EachRecord visits the records of a request.
func EachRecord(logs plog.Logs, visit func(plog.LogRecord)) {
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			for _, record := range scope.LogRecords().All() {
				visit(record)
			}
		}
	}
}

// Passes is enough of them for garbage to be collected on the time of its maker.
func (r *Requests) Passes() int { return 400_000/r.Records + 1 }

// Pass goes over the lines once, with keys that no other pass has, and with times that
// follow those of the last pass. Each request is valid until the next.
func (r *Requests) Pass() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		pass := r.sent.Add(1)
		mark := fmt.Sprintf("%s%05d", passMark[:3], pass)
		later := time.Duration(pass-1) * (time.Duration(r.last-r.first).Truncate(time.Second) + time.Second)
		var buffer []byte
		numbers := binary.LittleEndian
		for _, request := range r.all {
			buffer = append(buffer[:0], request.encoded...)
			for _, at := range request.marks {
				copy(buffer[at:], mark)
			}
			for _, at := range request.stamps {
				numbers.PutUint64(buffer[at:], numbers.Uint64(buffer[at:])+uint64(later))
			}
			for _, at := range request.millis {
				numbers.PutUint64(buffer[at:], math.Float64bits(math.Float64frombits(numbers.Uint64(buffer[at:]))+float64(later.Milliseconds())))
			}
			if !yield(buffer) {
				return
			}
		}
	}
}

// Send decodes one pass for a consumer.
func (r *Requests) Send(b *testing.B, consume func(plog.Logs) error) {
	for request := range r.Pass() {
		logs, err := (&plog.ProtoUnmarshaler{}).UnmarshalLogs(request)
		if err == nil {
			err = consume(logs)
		}
		if !assert.NoError(b, err) {
			b.FailNow()
		}
	}
}

// SendPasses is Send, Passes times.
func (r *Requests) SendPasses(b *testing.B, consume func(plog.Logs) error) {
	for range r.Passes() {
		r.Send(b, consume)
	}
}
