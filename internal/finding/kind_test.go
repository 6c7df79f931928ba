package finding

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

func TestEveryKindHasARowAndNoOtherHasADefault(t *testing.T) {
	for kind := NewEvent; kind < endOfKinds; kind++ {
		for _, f := range []Finding{{Kind: kind}, {Kind: kind, Severity: template.Failure, Normal: 1, Replaced: true}} {
			assert.NotEmpty(t, f.IncidentKind(), kind)
			assert.NotZero(t, f.Learning(), kind)
		}
	}
	for _, kind := range []Kind{0, endOfKinds} {
		assert.Panics(t, func() { (&Finding{Kind: kind}).Learning() })
	}
}

func TestWhatIsLearnedFreelyDoesNotPageByItself(t *testing.T) {
	for kind := NewEvent; kind < endOfKinds; kind++ {
		for _, severity := range []template.Severity{template.Plain, template.Failure} {
			if f := (Finding{Kind: kind, Severity: severity}); f.Learning() == Learn {
				assert.Equal(t, Change, f.IncidentKind(), kind)
			}
		}
	}
}
