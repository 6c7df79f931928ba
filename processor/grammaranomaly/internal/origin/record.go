package origin

import (
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

// Record is a log record in our care.
type Record struct {
	Log    plog.LogRecord
	Origin *Origin
	// Bytes estimates its memory, which is more than its encoded size.
	Bytes int
}

// What pdata's structures take on a 64-bit machine, beside the text in them.
const (
	recordBytes = 144
	entryBytes  = 48 // a key and value, in a slice with room to spare
	valueBytes  = 24
)

// RecordBytes estimates the memory that holding a record takes.
func RecordBytes(record plog.LogRecord) int {
	return recordBytes + len(record.SeverityText()) + len(record.EventName()) + sizeOfValue(record.Body()) + sizeOfMap(record.Attributes())
}

func sizeOfMap(m pcommon.Map) (bytes int) {
	for key, value := range m.All() {
		bytes += entryBytes + len(key) + sizeOfValue(value)
	}
	return bytes
}

func sizeOfValue(value pcommon.Value) int {
	bytes := valueBytes
	switch value.Type() {
	case pcommon.ValueTypeStr:
		bytes += len(value.Str())
	case pcommon.ValueTypeBytes:
		bytes += value.Bytes().Len()
	case pcommon.ValueTypeMap:
		bytes += sizeOfMap(value.Map())
	case pcommon.ValueTypeSlice:
		for _, element := range value.Slice().All() {
			bytes += valueBytes + sizeOfValue(element)
		}
	}
	return bytes
}
