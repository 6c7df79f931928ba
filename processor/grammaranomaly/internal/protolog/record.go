// Package protolog keeps log records as their protobuf bytes.
//
// As pdata, a record is dozens of small objects that the garbage collector visits again
// and again while it is held. As bytes it takes a third of the memory, has no pointers,
// cannot be changed by anyone, and is what storage needs.
//
// pdata does the encoding. The decoding is ours, because pdata's copies every text and
// refuses values that are nested as deeply as a JSON parser may leave them. Whatever
// pdata's API cannot set, such as a key that comes twice or a field of a later version
// of OTLP, is still left to pdata.
package protolog

import (
	"cmp"
	"encoding/binary"
	"errors"
	"unsafe"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

// Record is an encoded LogRecord of OTLP. Only this package makes one, so it is well formed.
type Record string

var errMalformed = errors.New("a log record is malformed")

// Encode appends the records of logs, in their order. They share one block of memory.
func Encode(records []Record, logs plog.Logs) []Record {
	request, _ := (&plog.ProtoMarshaler{}).MarshalLogs(logs) // never fails
	records, _ = split(records, unsafe.String(unsafe.SliceData(request), len(request)))
	return records
}

// Of encodes one record.
func Of(log plog.LogRecord) Record {
	logs := plog.NewLogs()
	log.CopyTo(logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords().AppendEmpty())
	return Encode(nil, logs)[0]
}

// Parse returns the records of an OTLP request, which share one block of memory.
func Parse(request []byte) ([]Record, error) {
	records, ok := split(nil, string(request))
	for _, record := range records {
		ok = ok && decodeRecord(string(record), plog.NewLogRecord(), 0)
	}
	if !ok {
		return nil, errMalformed
	}
	return records, nil
}

func split(records []Record, request string) (_ []Record, ok bool) {
	resources := fields{rest: request}
	for resources.nextWith(tagResourceLogs) {
		scopes := fields{rest: resources.text}
		for scopes.nextWith(tagScopeLogs) {
			logs := fields{rest: scopes.text}
			for logs.nextWith(tagLogRecord) {
				records = append(records, Record(logs.text))
			}
			scopes.bad = scopes.bad || logs.bad
		}
		resources.bad = resources.bad || scopes.bad
	}
	return records, !resources.bad
}

// AppendRequest appends an OTLP request that has the records, with an empty resource and scope.
func AppendRequest(request []byte, records ...Record) []byte {
	scope := scopeSize(records)
	request = binary.AppendUvarint(append(request, tagResourceLogs), uint64(fieldSize(scope)))
	request = binary.AppendUvarint(append(request, tagScopeLogs), uint64(scope))
	for _, record := range records {
		request = appendField(request, tagLogRecord, string(record))
	}
	return request
}

// RequestSize is what AppendRequest adds.
func RequestSize(records ...Record) int { return fieldSize(fieldSize(scopeSize(records))) }

func scopeSize(records []Record) (size int) {
	for _, record := range records {
		size += record.Size()
	}
	return size
}

// DecodeTo fills an empty record, and leaves room for some more attributes. The texts
// share the memory of r.
func (r Record) DecodeTo(empty plog.LogRecord, spareAttributes int) {
	decodeRecord(string(r), empty, spareAttributes)
}

// Decode is DecodeTo with a new record.
func (r Record) Decode() plog.LogRecord {
	log := plog.NewLogRecord()
	r.DecodeTo(log, 0)
	return log
}

// Stamp returns the timestamp, or else the observed time.
func (r Record) Stamp() pcommon.Timestamp {
	var written, observed uint64
	for f := (fields{rest: string(r)}); f.next(); {
		switch f.tag {
		case tagTime:
			written = f.number
		case tagObservedTime:
			observed = f.number
		}
	}
	return pcommon.Timestamp(cmp.Or(written, observed))
}
