package output

import (
	"encoding/hex"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metadata"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/sequence"
)

const (
	summaryEventName = "grammar_anomaly.sequence"

	attrKey       = prefix + "key"
	attrPart      = prefix + "part"
	attrLength    = prefix + "length"
	attrFirstTime = prefix + "first_time"
	attrLastTime  = prefix + "last_time"
)

// summaryBytes bounds the encoded size of a summary, with its scope.
func summaryBytes(s *sequence.Sequence, found *finding) int {
	const fixedBytes = 500
	return fixedBytes + verdictBytes + 3*len(s.Key) + len(s.PartName) + 2*len(found.Reason)
}

// claimScope makes a scope ours. Its resource stays the service's.
func claimScope(scope plog.ScopeLogs) {
	pcommon.NewInstrumentationScope().MoveTo(scope.Scope())
	scope.Scope().SetName(metadata.ScopeName)
	scope.SetSchemaUrl("")
}

// summarize makes log stand for a sequence whose records have gone.
func summarize(log plog.LogRecord, s *sequence.Sequence, found *finding, keyIsTraceID bool) {
	last := s.Steps[len(s.Steps)-1].Time
	log.SetEventName(summaryEventName)
	log.SetTimestamp(last)
	log.SetObservedTimestamp(pcommon.NewTimestampFromTime(time.Now()))
	if found.detected {
		log.SetSeverityNumber(plog.SeverityNumberWarn)
		log.SetSeverityText("WARN")
		log.Body().SetStr(found.Reason)
	} else {
		log.SetSeverityNumber(plog.SeverityNumberInfo)
		log.SetSeverityText("INFO")
		log.Body().SetStr("sequence closed")
	}
	if keyIsTraceID {
		if id, err := hex.DecodeString(s.Key); err == nil && len(id) == len(pcommon.TraceID{}) {
			log.SetTraceID(pcommon.TraceID(id))
		}
	}

	attributes := log.Attributes()
	attributes.EnsureCapacity(found.attributes() + 5)
	found.putInto(attributes)
	attributes.PutStr(attrKey, strings.ToValidUTF8(s.Key, "\uFFFD")) // a pattern may have found it in raw bytes
	attributes.PutInt(attrLength, int64(found.Length))
	if first := slices.IndexFunc(s.Steps, func(step sequence.Step) bool { return step.Time != 0 }); first >= 0 {
		attributes.PutStr(attrFirstTime, s.Steps[first].Time.AsTime().Format(time.RFC3339Nano))
		attributes.PutStr(attrLastTime, last.AsTime().Format(time.RFC3339Nano))
	}
	if s.PartName != "" {
		attributes.PutStr(attrPart, s.PartName)
	}
}
