package output

import (
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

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

// annotate moves a sequence's records out, each with the verdict.
func annotate(out *builder, s *sequence.Sequence, found *finding) {
	var culprits map[int]bool
	if len(found.Culprits) > 0 {
		culprits = make(map[int]bool, len(found.Culprits))
		for _, position := range found.Culprits {
			culprits[position] = true
		}
	}
	for position, record := range s.Records {
		log := out.append(record.Origin, record.Bytes+verdictBytes+len(found.Reason))
		record.Log.MoveTo(log)
		attributes := log.Attributes()
		attributes.RemoveIf(isOccasional)
		found.putInto(attributes, 0)
		if culprits[position] {
			attributes.PutBool(attrCulprit, true)
		}
	}
}

// isOccasional picks the attributes that an earlier hop may have set, and that
// ours would not always overwrite.
func isOccasional(key string, _ pcommon.Value) bool {
	return strings.HasPrefix(key, prefix) && (key == attrReason || key == attrCulprit || key == attrPartial)
}

// putInto sets the verdict, and makes room for some more attributes.
func (f *finding) putInto(attributes pcommon.Map, more int) {
	attributes.EnsureCapacity(attributes.Len() + 4 + more)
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
