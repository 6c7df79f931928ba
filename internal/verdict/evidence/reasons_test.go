package evidence_test

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
)

func TestReasonIsShortAndPrintable(t *testing.T) {
	long := strings.Repeat("é\x1b\"\xff", 500)
	f := verdicttest.Train(t, slices.Repeat([][]string{{"a" + long, "b" + long}}, 10))
	reason := f.ExplanationOf([]string{"a" + long, "c" + long}, sequence.Cut{}).Reason
	assert.LessOrEqual(t, len(reason), verdict.MaxReasonBytes)
	assert.True(t, utf8.ValidString(reason))
	assert.Contains(t, reason, `"cé\x1b\"`)
}

func TestNoReasonContradictsItself(t *testing.T) {
	usual, retried, failed := verdicttest.Words("start work work end"), verdicttest.Words("start retry! work work end"), verdicttest.Words("start work work lost!! end")
	f := verdicttest.Train(t, slices.Concat(slices.Repeat([][]string{usual, retried}, 1000), slices.Repeat([][]string{failed}, 4)))
	assert.Equal(t, `"retry!" was in 1000 of 2004 training sequences`, f.ExplanationOf(retried, sequence.Cut{}).Reason)
	assert.Equal(t, `"lost!!" looked like a fault in training, where 4 of 2004 sequences had it`, f.ExplanationOf(failed, sequence.Cut{}).Reason)
}
