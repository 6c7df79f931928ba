package protolog

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

func marshal(logs plog.Logs) []byte {
	request, _ := (&plog.ProtoMarshaler{}).MarshalLogs(logs)
	return request
}

// requireRoundTrip rebuilds logs from their encoded records, directly and through a stored
// request. pdata's bytes say whether all is the same, down to the order of keys and the bits of a NaN.
func requireRoundTrip(t *testing.T, logs plog.Logs) {
	t.Helper()
	records := Encode(nil, logs)
	require.Len(t, records, logs.LogRecordCount())
	stored := AppendRequest(nil, records...)
	require.Len(t, stored, RequestSize(records...))
	parsed, err := Parse(stored)
	require.NoError(t, err)
	require.Equal(t, records, parsed)

	rebuilt := plog.NewLogs()
	logs.CopyTo(rebuilt)
	for _, resource := range rebuilt.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			for _, log := range scope.LogRecords().All() {
				require.Equal(t, cmp.Or(log.Timestamp(), log.ObservedTimestamp()), records[0].Stamp())
				log.MoveTo(plog.NewLogRecord())
				records[0].DecodeTo(log, len(records)%3)
				records = records[1:]
			}
		}
	}
	require.Equal(t, marshal(logs), marshal(rebuilt))
}

// A maker writes random requests on the wire, since pdata's API cannot make all that a sender can.
type maker struct{ *rand.Rand }

// text has lengths around those at which a size takes another byte.
func (m maker) text() string {
	if m.IntN(200) == 0 {
		return strings.Repeat("y", 1<<14-m.IntN(16))
	}
	return []string{"", "a", "b", "anomaly.info", "\xff\x00é", strings.Repeat("x", 120+m.IntN(16))}[m.IntN(6)]
}

func (m maker) number() uint64 {
	return []uint64{0, 1, 127, 128, math.MaxUint64, 1 << 63, math.Float64bits(math.NaN()), m.Uint64()}[m.IntN(8)]
}

func (m maker) field(tag byte, text string) string {
	switch tag & 7 {
	case varint:
		return string(binary.AppendUvarint([]byte{tag}, m.number()))
	case fixed64:
		return string(binary.LittleEndian.AppendUint64([]byte{tag}, m.number()))
	case fixed32:
		return string(binary.LittleEndian.AppendUint32([]byte{tag}, uint32(m.number())))
	}
	return string(appendField(nil, tag, text))
}

func (m maker) some(most int, one func() string) (all string) {
	for range m.IntN(most + 1) {
		all += one()
	}
	return all
}

// Profiles refer to a table of strings by these. pdata keeps them, but has no way to set them.
const tagValueIndex, tagKeyIndex = 8<<3 | varint, 3<<3 | varint

func (m maker) value(depth int) string {
	switch choice := m.IntN(10); {
	case choice == 0:
		return ""
	case choice == 1 && depth > 0:
		return m.field(tagList, m.some(4, func() string { return m.field(tagMember, m.value(depth-1)) }))
	case choice == 2 && depth > 0:
		return m.field(tagMap, m.members(tagMember, depth-1))
	}
	return m.field([]byte{tagString, tagString, tagBool, tagInt, tagDouble, tagBytes, tagValueIndex}[m.IntN(7)], m.text())
}

func (m maker) members(tag byte, depth int) string {
	most := 6
	if m.IntN(50) == 0 {
		most, depth = 2*maxPut, 0
	}
	return m.some(most, func() string {
		key := m.field(tagKey, m.text()+strconv.Itoa(m.IntN(10))[:m.IntN(2)])
		if m.IntN(30) == 0 {
			key += m.field(tagKeyIndex, "")
		}
		return m.field(tag, key+m.field(tagValue, m.value(depth)))
	})
}

func (m maker) record() string {
	texts := map[byte]string{tagBody: m.value(3), tagTraceID: "0123456789abcdef", tagSpanID: "01234567", tagSeverityText: m.text(), tagEventName: m.text()}
	record := m.members(tagAttribute, 3)
	for _, tag := range []byte{tagTime, tagSeverityNumber, tagSeverityText, tagBody, tagDropped, tagFlags, tagTraceID, tagSpanID, tagObservedTime, tagEventName} {
		if m.IntN(3) > 0 {
			record += m.field(tag, texts[tag])
		}
	}
	return record
}

func randomRequest(seed uint64) []byte {
	m := maker{rand.New(rand.NewPCG(seed, 1))}
	const tagOwner, tagSchemaURL = 1<<3 | withSize, 3<<3 | withSize
	record := func() string { return m.field(tagLogRecord, m.record()) }
	scope := func() string { return m.field(tagScopeLogs, m.field(tagSchemaURL, m.text())+m.some(4, record)) }
	return []byte(m.some(3, func() string {
		return m.field(tagResourceLogs, m.field(tagOwner, m.members(tagMember, 1))+m.some(2, scope))
	}))
}

func TestRecordsComeBackAsPdataHadThem(t *testing.T) {
	for seed := range uint64(500) {
		logs, err := (&plog.ProtoUnmarshaler{}).UnmarshalLogs(randomRequest(seed))
		require.NoError(t, err, "seed %d", seed)
		requireRoundTrip(t, logs)
	}
}

func FuzzRoundTrip(f *testing.F) {
	for seed := range uint64(20) {
		f.Add(randomRequest(seed))
	}
	f.Fuzz(func(t *testing.T, request []byte) {
		_, _ = Parse(request) // must not panic
		if logs, err := (&plog.ProtoUnmarshaler{}).UnmarshalLogs(request); err == nil {
			requireRoundTrip(t, logs)
		}
	})
}

func TestARecordTooDeepForPdataComesBack(t *testing.T) {
	logs := plog.NewLogs()
	log := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords().AppendEmpty()
	for i := range maxPut {
		log.Attributes().PutInt(strconv.Itoa(i), 1)
	}
	for _, value := range []pcommon.Value{log.Body(), log.Attributes().PutEmpty("deep")} {
		for range 200 {
			value = value.SetEmptyMap().PutEmptySlice("list").AppendEmpty()
		}
		value.SetStr("bottom")
	}
	_, err := (&plog.ProtoUnmarshaler{}).UnmarshalLogs(marshal(logs))
	require.Error(t, err)
	requireRoundTrip(t, logs)
}

func TestAFieldOfALaterVersionHarmsNoOther(t *testing.T) {
	log := plog.NewLogRecord()
	log.SetTimestamp(7)
	log.Body().SetStr("paid")
	log.Attributes().PutBool("again", true)
	later := Of(log) + Record(appendField(nil, 15<<3|withSize, "new"))
	assert.Equal(t, Of(log), Of(later.Decode()))
}

func TestParseRefusesEveryCut(t *testing.T) {
	log := plog.NewLogRecord()
	log.Body().SetStr("paid")
	request := AppendRequest(nil, Of(log))
	for end := 1; end < len(request); end++ {
		_, err := Parse(request[:end])
		require.Error(t, err, "%d bytes", end)
	}
	_, err := Parse(AppendRequest(nil, Of(log)[:len(Of(log))-1]))
	require.Error(t, err)
}
