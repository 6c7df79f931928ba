package scoring

import (
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

const (
	prefix        = "anomaly."
	attrInfo      = prefix + "info"
	attrDensity   = prefix + "density"
	attrScore     = prefix + "score"
	attrDetected  = prefix + "detected"
	attrReason    = prefix + "reason"
	attrCulprit   = prefix + "culprit"
	attrPartial   = prefix + "partial"
	attrStartTime = prefix + "start_time"

	// verdictBytes bounds the encoded size of them all, without the reason's text.
	verdictBytes = 300
)

// annotated writes the records of a held sequence, each with the verdict.
type annotated struct{ *Result }

func (a annotated) WriteRecord(position int, log plog.LogRecord) {
	a.Sequence.Records[position].Log.DecodeTo(log, a.attributes())
	attributes := log.Attributes()
	attributes.RemoveIf(isOccasional)
	a.putInto(attributes)
	if _, isCulprit := slices.BinarySearch(a.Culprits, position); isCulprit {
		attributes.PutBool(attrCulprit, true)
	}
}

// isOccasional picks the attributes that an earlier hop may have set, and that
// ours would not always overwrite.
func isOccasional(key string, _ pcommon.Value) bool {
	return key == attrReason || key == attrCulprit || key == attrPartial || key == attrStartTime || key == attrIncidentID
}

// attributes counts those that putInto sets.
func (r *Result) attributes() int {
	count := 4
	if r.Detected {
		count++
	}
	if r.Partial {
		count++
	}
	if r.startTime != "" {
		count++
	}
	if r.IncidentID != "" {
		count++
	}
	return count
}

func (r *Result) putInto(attributes pcommon.Map) {
	attributes.PutInt(attrInfo, int64(r.Info))
	attributes.PutDouble(attrDensity, r.Density)
	attributes.PutDouble(attrScore, r.Score)
	attributes.PutBool(attrDetected, r.Detected)
	if r.Detected {
		attributes.PutStr(attrReason, r.Reason)
	}
	if r.Partial {
		attributes.PutBool(attrPartial, true)
	}
	if r.startTime != "" {
		attributes.PutStr(attrStartTime, r.startTime)
	}
	if r.IncidentID != "" {
		attributes.PutStr(attrIncidentID, r.IncidentID)
	}
}

// formatTime returns "" for no time.
func formatTime(nanos int64) string {
	if nanos == 0 {
		return ""
	}
	return time.Unix(0, nanos).UTC().Format(time.RFC3339Nano)
}
