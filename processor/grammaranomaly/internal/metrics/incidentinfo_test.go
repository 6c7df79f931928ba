package metrics

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/incident"
)

func TestLabelsChangeOnlyWhenAnIncidentBeginsToPage(t *testing.T) {
	for _, c := range []struct {
		kinds string
		kept  int // the report whose labels are there at the end
	}{
		{"fault fault", 0},
		{"slow fault", 0},
		{"fault new_error fault", 0},
		{"change new_error", 0},
		{"new_error new_error fault fault", 2},
		{"silent fault", 1},
		{"change slow fault", 1},
	} {
		t.Run(c.kinds, func(t *testing.T) {
			var info IncidentInfo
			kinds, state := strings.Fields(c.kinds), incident.Open
			for i, kind := range kinds {
				info.Note(&incident.Report{ID: "a", Kind: incident.Kind(kind), State: state, Source: fmt.Sprint("source ", i), Reason: fmt.Sprint("reason ", i)})
				state = incident.Ongoing
			}
			want := IncidentSeries{id: "a", kind: incident.Kind(kinds[c.kept]), source: fmt.Sprint("source ", c.kept), reason: fmt.Sprint("reason ", c.kept)}
			assert.Equal(t, []IncidentSeries{want}, info.AppendSeries(nil))

			info.Note(&incident.Report{ID: "a", State: incident.Resolved})
			assert.Empty(t, info.AppendSeries(nil))
		})
	}
}

func TestALabelIsOneShortLineOfUTF8(t *testing.T) {
	assert.Equal(t, `"a"  <b> \ `+"\uFFFD [0m", labelText("\"a\"\r\n<b> \\ \xff\x1b[0m"))
	longest := strings.Repeat("é", maxLabelRunes)
	assert.Equal(t, longest, labelText(longest))
	assert.Equal(t, longest+"…", labelText(longest+"é"))
}

func TestAtTheLimitPagesStayAndTheChoiceIsSteady(t *testing.T) {
	page := IncidentSeries{id: "z", kind: incident.Slow}
	series := []IncidentSeries{page}
	for i := range 2 * maxIncidentSeries {
		series = append(series, IncidentSeries{id: fmt.Sprint(i), kind: incident.Change}, page)
	}
	reversed := slices.Clone(series)
	slices.Reverse(reversed)

	kept := shown(series)
	require.Len(t, kept, maxIncidentSeries)
	assert.Equal(t, page, kept[0])
	assert.NotContains(t, kept[1:], page)
	assert.Equal(t, kept, shown(reversed))
}
