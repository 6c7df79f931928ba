package scoring

import (
	"encoding/hex"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

const (
	summaryEventName = "grammar_anomaly.sequence"

	attrKey       = prefix + "key"
	attrPartition = prefix + "part"
	attrLength    = prefix + "length"
	attrFirstTime = prefix + "first_time"
	attrLastTime  = prefix + "last_time"
)

// summaryBytes bounds the encoded size of a summary, with its scope.
func summaryBytes(r *Result) int {
	const fixedBytes = 500
	return fixedBytes + verdictBytes + 3*len(r.Sequence.Key) + len(r.Sequence.PartitionName) + 2*len(r.Reason)
}

// summary writes the record that stands for a sequence whose records have gone.
type summary struct{ *Result }

func (r summary) WriteRecord(_ int, log plog.LogRecord) {
	s := r.Sequence
	first, last := s.Stamps()
	log.SetEventName(summaryEventName)
	log.SetTimestamp(pcommon.Timestamp(last))
	log.SetObservedTimestamp(pcommon.NewTimestampFromTime(time.Now()))
	if r.Detected {
		log.SetSeverityNumber(plog.SeverityNumberWarn)
		log.SetSeverityText("WARN")
		log.Body().SetStr(r.Reason)
	} else {
		log.SetSeverityNumber(plog.SeverityNumberInfo)
		log.SetSeverityText("INFO")
		log.Body().SetStr("sequence closed")
	}
	if r.keyIsTraceID {
		if id, err := hex.DecodeString(s.Key); err == nil && len(id) == len(pcommon.TraceID{}) {
			log.SetTraceID(pcommon.TraceID(id))
		}
	}

	attributes := log.Attributes()
	attributes.EnsureCapacity(r.attributes() + 5)
	r.putInto(attributes)
	attributes.PutStr(attrKey, strings.ToValidUTF8(s.Key, "\uFFFD")) // a pattern may have found it in raw bytes
	attributes.PutInt(attrLength, int64(r.Length))
	if last != 0 {
		attributes.PutStr(attrFirstTime, formatTime(first))
		attributes.PutStr(attrLastTime, formatTime(last))
	}
	if s.PartitionName != "" {
		attributes.PutStr(attrPartition, s.PartitionName)
	}
}
