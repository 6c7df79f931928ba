package scoring

import (
	"encoding/hex"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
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
	log.SetTimestamp(pcommon.Timestamp(summaryTime(s, first, last)))
	log.SetObservedTimestamp(pcommon.NewTimestampFromTime(time.Now()))
	if r.Detected {
		log.SetSeverityNumber(plog.SeverityNumberWarn)
		log.SetSeverityText("WARN")
		log.Body().SetStr(validText(r.Reason))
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
	attributes.PutStr(attrKey, validText(s.Key))
	attributes.PutInt(attrLength, int64(r.Length))
	if last != 0 {
		attributes.PutStr(attrFirstTime, formatTime(first))
		attributes.PutStr(attrLastTime, formatTime(last))
	}
	if s.PartitionName != "" {
		attributes.PutStr(attrPartition, validText(s.PartitionName))
	}
}

// maxLead is how far a summary may be ahead of the lines whose resource it has. A backend
// may refuse lines that are far behind the newest of their stream: Loki's limit is an hour.
const maxLead = int64(10 * time.Minute)

// summaryTime is the sequence's last stamp, unless another source's clock made that.
func summaryTime(s *buffer.Sequence, first, last int64) int64 {
	if last-first <= maxLead {
		return last
	}
	isOwn := map[string]bool{}
	for _, value := range attributesOf(s.Origins[0]).All() {
		isOwn[value.AsString()] = true
	}
	var ownLast int64
	judged, from := s.ForVerdictWithPositions(nil)
	for i, step := range judged.Steps {
		if from != nil {
			i = from[i]
		}
		if step.Source > 0 && isOwn[judged.Sources[step.Source-1]] {
			ownLast = max(ownLast, s.Steps[i].Stamp())
		}
	}
	if ownLast == 0 {
		return last
	}
	return min(last, ownLast+maxLead)
}

// validText is for what may have come from raw bytes. A backend that checks its
// protobuf strings would refuse the whole batch.
func validText(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }
