package protolog

import (
	"math"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

// Each function here reports whether its message was well formed.

func decodeRecord(message string, log plog.LogRecord, spareAttributes int) bool {
	var body string
	var attributes, first, last int // they lie in message[first:last]
	isKnown := true
	f := fields{rest: message}
	for at := 0; f.next(); at = len(message) - len(f.rest) {
		switch f.tag {
		case tagAttribute:
			if attributes++; attributes == 1 {
				first = at
			}
			last = len(message) - len(f.rest)
		case tagBody:
			body = f.text
		case tagTime:
			log.SetTimestamp(pcommon.Timestamp(f.number))
		case tagObservedTime:
			log.SetObservedTimestamp(pcommon.Timestamp(f.number))
		case tagSeverityNumber:
			log.SetSeverityNumber(plog.SeverityNumber(f.number))
		case tagSeverityText:
			log.SetSeverityText(f.text)
		case tagEventName:
			log.SetEventName(f.text)
		case tagDropped:
			log.SetDroppedAttributesCount(uint32(f.number))
		case tagFlags:
			log.SetFlags(plog.LogRecordFlags(f.number))
		case tagTraceID:
			var id pcommon.TraceID
			copy(id[:], f.text)
			log.SetTraceID(id)
		case tagSpanID:
			var id pcommon.SpanID
			copy(id[:], f.text)
			log.SetSpanID(id)
		default:
			isKnown = false
		}
	}
	if !isKnown {
		bare, ok := decodeWithPdata(appendWithout(nil, message, tagBody, tagAttribute))
		if !ok {
			return false
		}
		bare.MoveTo(log)
	}
	return !f.bad && decodeValue(body, log.Body()) && decodeMap(message[first:last], tagAttribute, attributes, spareAttributes, log.Attributes())
}

// maxPut is the largest map that is filled key by key, since each is looked for first.
const maxPut = 128

func decodeMap(message string, tag uint64, size, spare int, m pcommon.Map) bool {
	if size > maxPut {
		return decodeUnusualMap(message, tag, m)
	}
	m.EnsureCapacity(size + spare)
	members := fields{rest: message}
	for put := 1; members.nextWith(tag); put++ {
		key, value, isPlain := splitMember(members.text)
		to := m.PutEmpty(key)
		if !isPlain || m.Len() < put {
			return decodeUnusualMap(message, tag, m)
		}
		if !decodeValue(value, to) {
			return false
		}
	}
	return !members.bad
}

// splitMember reports whether the member has nothing but a key and a value.
func splitMember(member string) (key, value string, isPlain bool) {
	// pdata writes the value and then the key, and both are mostly short.
	if len(member) >= 4 && len(member) < 0x80 && member[0] == tagValue {
		if end := 2 + int(member[1]); end+2 <= len(member) && member[end] == tagKey && end+2+int(member[end+1]) == len(member) {
			return member[end+2:], member[2:end], true
		}
	}
	f, isPlain := fields{rest: member}, true
	for f.next() {
		switch f.tag {
		case tagKey:
			key = f.text
		case tagValue:
			value = f.text
		default:
			isPlain = false
		}
	}
	return key, value, isPlain && !f.bad
}

// decodeUnusualMap has pdata make the map without its values, which may be too deep for it.
func decodeUnusualMap(message string, tag uint64, m pcommon.Map) bool {
	var keys, key []byte
	members := fields{rest: message}
	for members.nextWith(tag) {
		key = appendWithout(key[:0], members.text, tagValue, tagValue)
		keys = appendField(keys, tagAttribute, string(key))
	}
	bare, ok := decodeWithPdata(keys)
	if !ok || members.bad {
		return false
	}
	bare.Attributes().MoveTo(m)
	members = fields{rest: message}
	for _, to := range m.All() {
		members.nextWith(tag)
		if _, value, _ := splitMember(members.text); !decodeValue(value, to) {
			return false
		}
	}
	return true
}

func decodeValue(message string, to pcommon.Value) bool {
	if len(message) >= 2 && message[0] == tagString && message[1] < 0x80 && int(message[1]) == len(message)-2 {
		to.SetStr(message[2:]) // the commonest case by far
		return true
	}
	f := fields{rest: message}
	if !f.next() {
		return !f.bad
	}
	switch f.tag {
	case tagString:
		to.SetStr(f.text)
	case tagInt:
		to.SetInt(int64(f.number))
	case tagDouble:
		to.SetDouble(math.Float64frombits(f.number))
	case tagBool:
		to.SetBool(f.number != 0)
	case tagBytes:
		to.SetEmptyBytes().Append([]byte(f.text)...)
	case tagMap:
		f.bad = !decodeMap(f.text, tagMember, count(f.text, tagMember), 0, to.SetEmptyMap())
	case tagList:
		f.bad = !decodeList(f.text, to.SetEmptySlice())
	default:
		bare, ok := decodeWithPdata(appendField(nil, tagBody, message))
		if ok {
			bare.Body().MoveTo(to)
		}
		return ok
	}
	return !f.bad && f.rest == ""
}

func decodeList(message string, list pcommon.Slice) bool {
	list.EnsureCapacity(count(message, tagMember))
	members := fields{rest: message}
	for members.nextWith(tagMember) {
		if !decodeValue(members.text, list.AppendEmpty()) {
			return false
		}
	}
	return !members.bad
}

func decodeWithPdata(record []byte) (plog.LogRecord, bool) {
	logs, err := (&plog.ProtoUnmarshaler{}).UnmarshalLogs(AppendRequest(nil, Record(record)))
	if err != nil {
		return plog.LogRecord{}, false
	}
	return logs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().At(0), true
}
