package verdict_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
)

func TestOnlyTheWarningsOfANewSourceAreHarmless(t *testing.T) {
	f := (&verdicttest.Fixture{Sources: []string{"web", "", "web"}}).Teach(t, verdicttest.Repeat(1000, "begin query end"), false)
	for _, c := range []struct {
		text    string
		sources []uint16
		want    finding.IncidentKind
	}{
		{"begin query old! end", []uint16{1, 1, 2, 1}, finding.Change},
		{"begin query lost!! end", []uint16{1, 1, 2, 1}, finding.Fault},
		{"begin query old! end", []uint16{1, 1, 1, 1}, finding.Fault},
		{"begin query old! end", []uint16{1, 2, 2, 1}, finding.Fault}, // a replica
	} {
		s := f.Sequence(verdicttest.Words(c.text), sequence.Cut{})
		s.Sources = verdicttest.Words("web mail")
		for at, source := range c.sources {
			s.Steps[at].Source = source
		}
		var findings finding.Findings
		f.Examine(s, &findings)
		require.NotEmpty(t, findings.List)
		for _, found := range findings.List {
			assert.Equal(t, c.want, found.IncidentKind(), "%v: %+v", c, found)
		}
	}
}
