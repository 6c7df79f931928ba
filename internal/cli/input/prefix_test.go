package input

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

func TestAToolsPrefixNamesTheWriterAndIsNoPartOfTheMessage(t *testing.T) {
	const text, object = "2026-03-14T15:04:05.0000000Z INFO id=r1 card charged", `{"time":"2026-03-14T15:04:05Z","id":"r1","msg":"card charged"}`
	for prefix, want := range map[string]string{
		"shop-7d9f8b6c5-x2k9d app ":                         "shop shop-7d9f8b6c5-x2k9d",
		"prod shop-7d9f8b6c5-x2k9d app ":                    "shop shop-7d9f8b6c5-x2k9d",
		"kafka-0 kafka ":                                    "kafka kafka-0",
		"[pod/shop-7d9f8b6c5-x2k9d/app] ":                   "shop shop-7d9f8b6c5-x2k9d",
		"web-1  | ":                                         "web web-1",
		"\x1b[32mkafka-1\x1b[0m\u00a0\x1b[33mkafka\x1b[0m ": "kafka kafka-1",
		"\x1b[36mweb-2  | \x1b[0m":                          "web web-2",
		"db | ":                                             "db ",
		"test (ubuntu)\tRun go test\t":                      "test (ubuntu) ",
	} {
		for _, line := range []string{text, object} {
			if line == object && strings.Contains(prefix, "\t") {
				continue
			}
			records, _, err := read(strings.Repeat(prefix+line+"\n", 3), byID)
			require.NoError(t, err, prefix)
			r := records[2]
			assert.Equal(t, line, r.Message.Text, prefix)
			assert.EqualValues(t, 1773500645e9, r.Time, prefix)
			assert.Equal(t, want, r.Source+" "+r.Labels[logrecord.PodLabel].Value+r.Labels[logrecord.InstanceLabel].Value)
		}
	}
}

func TestWhatOnlyLooksLikeAPrefixStays(t *testing.T) {
	for _, line := range []string{"job-12 started 2026-03-14 15:04:05", "job-12 order received", "INFO | 15:04:05 job-12 done", "job-12 | order received"} {
		assert.Equal(t, []string{"job-12: " + line}, keysAndTexts(t, line, byPattern(`job-\d+`)))
	}
	options := byID
	options.Format2 = true
	assert.Equal(t, []string{"1: web-1 | 15:04:05 id=1"}, keysAndTexts(t, "web-1 | 15:04:05 id=1", options))
}

func TestAKeyMayComeFromThePrefix(t *testing.T) {
	const content = "web-1 | 15:04:05 ERROR failed\nweb-1 | \tat a.B.c(B.java:1)\nweb-2 | \tat d.E.f(E.java:1)\nweb-2 | 15:04:06 INFO fine\n"
	for _, options := range []Options{byPattern(`web-\d`), {Named: Layout{GroupBy: []string{"container.name"}}}} {
		assert.Equal(t, []string{"web-1: 15:04:05 ERROR failed\n\tat a.B.c(B.java:1)", "web-2: at d.E.f(E.java:1)", "web-2: 15:04:06 INFO fine"},
			keysAndTexts(t, content, options))
	}
}

func TestEachRecordKeepsItsOwnPrefix(t *testing.T) {
	var content strings.Builder
	for i := range 3 * maxSampleEntries {
		fmt.Fprintf(&content, `[pod/shop-%d/app] {"id":"shop-%[1]d"}`+"\n", i/2%7)
	}
	records, _, err := read(content.String(), byID)
	require.NoError(t, err)
	require.Len(t, records, 3*maxSampleEntries)
	for _, r := range records {
		require.Equal(t, r.Key, r.Labels[logrecord.PodLabel].Value)
	}
}
