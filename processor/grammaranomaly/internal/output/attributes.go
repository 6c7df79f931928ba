package output

import (
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/sequence"
)

const (
	prefix       = "anomaly."
	attrInfo     = prefix + "info"
	attrDensity  = prefix + "density"
	attrScore    = prefix + "score"
	attrDetected = prefix + "detected"
	attrReason   = prefix + "reason"
	attrCulprit  = prefix + "culprit"
	attrPartial  = prefix + "partial"

	// verdictBytes bounds the encoded size of them all, without the reason's text.
	verdictBytes = 200
)

// annotate makes log a copy of a sequence's record, with the verdict.
func annotate(log plog.LogRecord, s *sequence.Sequence, position int, found *finding) {
	original, attributes := s.Records[position].Log, log.Attributes()
	attributes.EnsureCapacity(original.Attributes().Len() + found.attributes())
	original.CopyTo(log)
	attributes.RemoveIf(isOccasional)
	found.putInto(attributes)
	if _, isCulprit := slices.BinarySearch(found.culprits, position); isCulprit {
		attributes.PutBool(attrCulprit, true)
	}
}

// isOccasional picks the attributes that an earlier hop may have set, and that
// ours would not always overwrite.
func isOccasional(key string, _ pcommon.Value) bool {
	return key == attrReason || key == attrCulprit || key == attrPartial
}

// attributes counts those that putInto sets.
func (f *finding) attributes() int {
	count := 4
	if f.detected {
		count++
	}
	if f.partial {
		count++
	}
	return count
}

func (f *finding) putInto(attributes pcommon.Map) {
	attributes.PutInt(attrInfo, int64(f.Info))
	attributes.PutDouble(attrDensity, f.Density)
	attributes.PutDouble(attrScore, f.Score)
	attributes.PutBool(attrDetected, f.detected)
	if f.detected {
		attributes.PutStr(attrReason, f.Reason)
	}
	if f.partial {
		attributes.PutBool(attrPartial, true)
	}
}
