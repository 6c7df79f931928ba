package template_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAFirstLineMatchesTheRecordThatHadItsTrace(t *testing.T) {
	const frames = "\n\tat a.B.c(B.java:7)"
	routine := "WARN payment 17 failed\ncom.acme.DeclinedException: no funds" + frames + "\nCaused by: java.io.IOException: reset" + frames
	v := train(t, routine, "job done\njava.io.IOException: reset"+frames)
	assert.Equal(t, v.Match(text(routine)), v.Match(text("WARN payment 18 failed")))
	for _, other := range []string{"WARN payment 18 failed\njava.lang.NullPointerException" + frames, "ERROR payment 18 failed", "WARN payment 18", "job done"} {
		assert.False(t, v.Match(text(other)).Known(), other)
	}
}
