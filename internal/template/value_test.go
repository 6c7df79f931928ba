package template_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

func shopLines() []string {
	f := newFiller(1)
	return slices.Concat(
		f.lines(969, "Sent 200 in «n»ms"), f.lines(30, "Sent 404 in «n»ms"), f.lines(1, "Sent 503 in «n»ms"),
		f.lines(498, "sync for «name» done, 0 errors"), f.lines(2, "sync for «name» done, «2|3» errors"),
		f.lines(100, `{"msg":"tick","lost":0}`, "moved to /spool/done/«n»", "read gave «n»", "logon Status: 0x0"),
	)
}

func TestValuesAreCountedAndDescribed(t *testing.T) {
	v := train(t, shopLines()...)
	require.Equal(t, 6, v.Len(), "known values split no event")
	for _, c := range []struct {
		line, has, normally string
		stats               template.ValueStats
	}{
		{"Sent 500 in 3ms", "500", "200", template.ValueStats{Records: 1000, AsRare: 1, Severity: template.Failure}},
		{"Sent 503 in 3ms", "503", "200", template.ValueStats{Share: 0.001, Records: 1000, AsRare: 1, Severity: template.Failure}},
		{"Sent 404 in 3ms", "404", "200", template.ValueStats{Share: 0.03, Records: 1000, AsRare: 33, Severity: template.Warning}},
		{"sync for zed done, 412 errors", "412", "0", template.ValueStats{Share: 0.004, Records: 500, AsRare: 3, Severity: template.Warning}},
		{"sync for Mary Ann done, 1 error", "1", "0", template.ValueStats{Share: 0.004, Records: 500, AsRare: 3, Severity: template.Warning}},
		{`{"msg":"tick","lost":4111111111111111}`, "more than 0 for lost", "0", template.ValueStats{Records: 25, AsRare: 3, Severity: template.Failure}},
		{"moved to /spool/failed/7", "'failed'", "'done'", template.ValueStats{Records: 25, AsRare: 3, Severity: template.Failure}},
		{"read gave -5", "-5", "0 or more", template.ValueStats{Records: 25, AsRare: 3, Severity: template.Failure}},
		{"logon Status: 0xc000006d", "0xC000006D", "0", template.ValueStats{Records: 25, AsRare: 3, Severity: template.Failure}},
	} {
		id, value := v.Read(text(c.line))
		require.NotZero(t, value, c.line)
		has, normally := v.DescribeValue(id, value)
		assert.Equal(t, [2]string{c.has, c.normally}, [2]string{has, normally})
		assert.Equal(t, c.stats, v.ValueStats(id, value), c.line)
		assert.Equal(t, c.stats, v.ValueStats(id, value.Kind()), c.line)
	}
	for _, line := range []string{"Sent 200 in 404ms", "sync for zed done, 0 errors", "read gave 0", "never seen 500"} {
		_, value := v.Read(text(line))
		assert.Zero(t, value, line)
	}
}

func TestEqualValuesAreEqualInEveryModel(t *testing.T) {
	lines := shopLines()
	first := train(t, lines...)
	slices.Reverse(lines)
	second := train(t, lines...)
	valueOf := func(v *template.Vocabulary, line string) template.Value {
		_, value := v.Read(text(line))
		return value
	}
	assert.Equal(t, valueOf(first, "Sent 500 in 1ms"), valueOf(second, `{"msg":"Sent 500 in 22ms"}`))
	assert.NotEqual(t, valueOf(first, "Sent 500 in 1ms").Kind(), valueOf(first, "Sent 502 in 1ms").Kind())
	few, many := valueOf(first, "sync for a1 done, 2 errors"), valueOf(second, "sync for bob done, 90 errors")
	assert.NotEqual(t, few, many)
	assert.Equal(t, few.Kind(), many.Kind())
}

func TestAValueIsRareOnlyIfRareInEveryRun(t *testing.T) {
	old := train(t, shopLines()...)
	shareOf := func(v *template.Vocabulary, line string) float64 { return v.ValueStats(v.Read(text(line))).Share }
	taught := teach(t, old.Extend(), "Sent 500 in 1ms", "Sent 200 in 1ms")
	assert.InDelta(t, 0.5, shareOf(taught, "Sent 500 in 2ms"), 0.001)
	assert.Zero(t, shareOf(old, "Sent 500 in 2ms"))

	again := teach(t, taught.Extend(), slices.Repeat([]string{"Sent 200 in 1ms"}, 3000)...)
	assert.InDelta(t, 0.5, shareOf(again, "Sent 500 in 2ms"), 0.001, "a later run takes nothing back")
	assert.InDelta(t, 0.03, shareOf(again, "Sent 404 in 2ms"), 0.001)
	assert.True(t, isNew(again, "Sent 502 in 2ms"))

	taught = teach(t, old.Extend(), slices.Repeat([]string{`{"msg":"tick","lost":7}`}, 100)...)
	_, value := taught.Read(text(`{"msg":"tick","lost":9}`))
	assert.Zero(t, value, "the place is no longer mostly zero")
}

func TestFormat1LearnsNoValuesAndKeepsItsReading(t *testing.T) {
	v := teach(t, storedVocabulary(t, "v1.vocabulary").Extend(), shopLines()...)
	id, value := v.Read(logtext.Message{Text: "<11>Sent 500 in 3ms", Exception: "KeyError"})
	assert.Equal(t, "Sent <*> in <*>", v.Name(id))
	assert.Zero(t, value)
}

func TestAnExceptionAttributeIsReadAsAStackTrace(t *testing.T) {
	v := train(t, "handler threw\nshop.CouponException: none\n\tat a.B.c(B.java:1)")
	assert.True(t, v.Match(logtext.Message{Text: "handler threw", Exception: "shop.CouponException"}).Known())
	assert.Equal(t, "handler threw java.lang.OutOfMemoryError", v.Describe(logtext.Message{Text: "handler threw", Exception: "java.lang.OutOfMemoryError"}))
	assert.False(t, v.Match(text("handler threw")).Known())
}
