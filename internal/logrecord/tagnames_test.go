package logrecord

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEveryNameOfATraceIsSearchedFor(t *testing.T) {
	for _, name := range strings.Fields(tagNames[traceTag].sure + " " + tagNames[traceTag].vague) {
		for _, spelled := range []string{name, strings.ToUpper(name), strings.ToLower(name)} {
			assert.True(t, mayNameTrace(spelled+"=1"), spelled)
			assert.True(t, mayNameTrace(`{"`+spelled+`":"1"}`), spelled)
		}
	}
	assert.False(t, mayNameTrace(`{"reqId":"7","msg":"order stored, retrying later"}`))
}
