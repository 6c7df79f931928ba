package input

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTextField(t *testing.T) {
	for line, want := range map[string]string{
		`level=info trace_id=abc msg=done`:              "abc",
		`10:00:00 [traceId=abc] done`:                   "abc",
		`GET /cart?trace_id=abc&page=2`:                 "abc",
		`msg="saw trace_id=no" trace_id="a \"b\""`:      `a "b"`,
		`stdout F {"a":{"trace_id": "abc"},"b":1}`:      "abc",
		`stdout F {"trace_id":42}`:                      "42",
		`stdout F {"trace_id":null}`:                    "",
		"\x1b[2mtrace_id\x1b[0m=\x1b[1mabc\x1b[0m done": "abc",
		`TRACE_ID=loose trace_id=exact`:                 "exact",
		`parent_trace_id=abc trace_id= done`:            "",
	} {
		assert.Equal(t, want, textField(line, "trace_id"), line)
	}
}

func TestTheMessageOfTextIsTheWholeLine(t *testing.T) {
	assert.Equal(t, []string{"7: 10:00 WARN job 7 at 50%\r100%"}, keysAndTexts(t, " 10:00 WARN job 7 at 50%\r100% \n", byPattern(`job (\d+)`)))
}
