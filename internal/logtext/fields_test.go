package logtext

import (
	"maps"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFieldsComeBackAsText(t *testing.T) {
	var w FieldWriter
	w.Add("outcome", "approved")
	w.Add("empty", "")
	w.Add(strings.Repeat("n", MaxFieldNameBytes+1), "lost")
	w.Add("long", strings.Repeat("x", 2*maxFieldBytes))
	w.AddInt("status", -200)
	for name, value := range map[string]float64{"whole": 500, "took": 27.4, "tiny": 0.000012, "below": -1.5, "nan": math.NaN(), "huge": 1e300} {
		w.AddFloat(name, value)
	}
	assert.Equal(t, map[string]string{
		"outcome": "approved", "long": strings.Repeat("x", maxFieldBytes), "status": "-200",
		"whole": "500", "took": "27.4", "tiny": "0.000012", "below": "-1.500",
	}, maps.Collect(w.Take().All()))
	assert.Empty(t, w.Take())
}

func TestFieldsStayValidWhileTheWriterGoesOn(t *testing.T) {
	var w FieldWriter
	var all []Fields
	for i := range 3000 {
		w.AddInt("n", int64(i))
		w.Add("state", "ready")
		all = append(all, w.Take())
	}
	for i, fields := range all {
		assert.Equal(t, map[string]string{"n": strconv.Itoa(i), "state": "ready"}, maps.Collect(fields.All()))
	}
	assert.Zero(t, testing.AllocsPerRun(1000, func() {
		w.AddFloat("took", 1.25)
		w.Take()
	}))
}

func TestFieldsPastTheLimitOrDamagedAreLeftOut(t *testing.T) {
	var w FieldWriter
	for i := range 2 * MaxFields {
		w.AddInt(strconv.Itoa(i), 1)
	}
	fields := w.Take()
	assert.Len(t, maps.Collect(fields.All()), MaxFields)
	assert.Len(t, maps.Collect(fields[:len(fields)-1].All()), MaxFields-1)
}
