package batch

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
)

func TestMessagesTakenForEventsAreReported(t *testing.T) {
	var log strings.Builder
	for i := range 200 {
		fmt.Fprintf(&log, `{"id":%d,"msg":"order %[1]d placed"}`+"\n"+`{"id":%[1]d,"msg":"card charged"}`+"\n", i)
	}
	warningsWith := func(eventField string) string {
		options := input.Options{Named: input.Layout{GroupBy: []string{"id"}}, EventField: eventField, Stdin: strings.NewReader(log.String())}
		_, report, err := Train(t.Context(), Training{Files: []string{"-"}, Input: options})
		require.NoError(t, err)
		return strings.Join(report.Warnings, "\n")
	}
	assert.Contains(t, warningsWith("msg"), `if the field "msg" holds messages, name it with --message-field`)
	assert.NotContains(t, warningsWith(""), "most sequences")
}
