package input

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var byFile = Options{Named: Layout{GroupBy: []string{fileNameField}}}

func TestContinuationLinesBelongToTheirRecord(t *testing.T) {
	for _, records := range [][]string{
		{"10:00:00 ERROR failed\njava.io.IOException: gone\n\tat a.B.c(B.java:1)\nCaused by: a.CException\n\t... 3 more", "10:00:01 INFO done"},
		{"10:00:00 INFO killed\nExit code is 143", "10:00:01 INFO one", "10:00:02 INFO two"},
		{"loading\nTraceback (most recent call last):\n  File \"a.py\", line 1, in f\n    f()\nValueError: bad", "done"},
		{"Running the tests", "  first one passed", "  second one passed"},
		{"10:00:00 starting up", "10:00:01 loading it", "ERROR: no space left"},
	} {
		var content string
		var want []string
		for _, record := range records {
			content += record + "\n"
			want = append(want, "-: "+strings.TrimSpace(record))
		}
		assert.Equal(t, want, keysAndTexts(t, content, byFile))
	}
}

func TestAStackTraceBelongsToTheRecordWithTheKey(t *testing.T) {
	for _, record := range []string{
		"10:00:00 failed id=r1\na.BException\n\tat a.B.c(B.java:1)\nCaused by: a.CException: gone\n\t... 3 more",
		"10:00:00 failed id=r1\nwith these details\na.Refusal: no\n\tat a.B.c(B.java:1)",
		"10:00:00 failed id=r1\na.BException: lost id=r1\n\tat a.B.c(B.java:1)",
		"failed id=r1\nTraceback (most recent call last):\n  File \"a.py\", line 1, in f\n    f()\nValueError: bad",
	} {
		for _, options := range []Options{byPattern(`r\d`), {Named: Layout{GroupBy: []string{"id"}}}} {
			content := record + "\n10:00:01 done id=r2\n10:00:02 done id=r3\n"
			assert.Equal(t, []string{"r1: " + record, "r2: 10:00:01 done id=r2", "r3: 10:00:02 done id=r3"}, keysAndTexts(t, content, options))
			_, warnings, err := read(content, options)
			require.NoError(t, err)
			require.Len(t, warnings, 1)
			assert.Contains(t, warnings[0], "joined 1 stack trace to the record before")
		}
	}
}

func TestOtherLinesStayOutOfARecordWithAKey(t *testing.T) {
	const content = "10:00:00 r1 began\n10:00:01 r1 waits\nstray output\n10:00:02 r1 ended\na.BException: r2 is lost\n"
	assert.Equal(t, []string{"r1: 10:00:00 r1 began", "r1: 10:00:01 r1 waits", "r1: 10:00:02 r1 ended", "r2: a.BException: r2 is lost"},
		keysAndTexts(t, content, byPattern(`r\d`)))
	_, warnings, err := read(content, byPattern(`r\d`))
	require.NoError(t, err)
	assert.Equal(t, []string{"skipped 1 of 5 records without a key (the first is at standard input:3)"}, warnings)
}

func TestAHeaderAndTheMessageBelowItAreOneRecord(t *testing.T) {
	const trace = "\na.BException: 2026-03-15 00:00:00 is late\n\tat a.B.c(B.java:1)\nCaused by: a.CException\n\t... 3 more"
	for name, records := range map[string][]string{
		"default": {
			"Mar 14, 2026 3:04:05 PM a.B run\nINFO: r1 began", "Mar 14, 2026 3:04:05 PM a.B run\nSEVERE: r1 failed" + trace,
			"Mar 14, 2026 3:04:05 PM a.B run\nFINE: r1 said\nERROR: no table", "Mar 14, 2026 3:04:05 PM a.B run\nINFO: 10:00:00 is due for r1",
		},
		"translated":   {"März 14, 2026 3:04:05 PM a.B run\nSCHWERWIEGEND: r1 fehlt" + trace, "März 14, 2026 3:04:06 PM a.B run\nINFORMATION: r1 endet"},
		"other header": {"2026-03-14 15:04:05 a.B run\nINFO: r1 began", "2026-03-14 15:04:05 a.B run\nWARNING: r1 ended"},
		"shared file":  {"15:04:05 INFO r1 began", "Mar 14, 2026 3:04:05\u202fPM a.B\nWARNING: r1 waits", "15:04:05 INFO r1 ended"},
		"each a key":   {"15:04:05 r1 began", "INFO: r1 waits", "15:04:05 r1 resumed", "INFO: r1 ended"},
	} {
		var want []string
		for _, record := range records {
			want = append(want, "r1: "+record)
		}
		assert.Equal(t, want, keysAndTexts(t, strings.Join(records, "\n\n"), byPattern(`r\d`)), name)
	}
}

func TestAModelOfFormat1GetsEachLineAlone(t *testing.T) {
	options := byPattern(`r\d`)
	options.Format1 = true
	assert.Equal(t, []string{"r1: SEVERE: r1 failed"},
		keysAndTexts(t, "Mar 14, 2026 3:04:05 PM a.B run\nSEVERE: r1 failed\na.BException\n\tat a.B.c(B.java:1)\n", options))
}

func TestRecordsThatAreAlwaysSpreadAreJoined(t *testing.T) {
	const first, second = "info: Shop[0]\n      => Id:r1\n      order received", "fail: Shop[0]\n      => Id:r1\n      card declined"
	assert.Equal(t, []string{"r1: " + first, "r1: " + second}, keysAndTexts(t, first+"\n"+second+"\n", byPattern(`r\d`)))
}

func TestLinesThatARuntimeSplitAreJoined(t *testing.T) {
	const at = "2026-03-14T10:00:00Z "
	assert.Equal(t, []string{"r2: " + at + "stderr F r2 warned", "r1: " + at + "stdout F r1 card charged", "r3: " + at + "stdout F r3 cut"},
		keysAndTexts(t, at+"stdout P r1 ca\n"+at+"stderr F r2 warned\n"+at+"stdout P rd \n"+at+"stdout F charged\n"+at+"stdout P r3 cut\n", byPattern(`r\d`)))
	assert.Equal(t, []string{`r1: {"log":"r1 card charged\n","stream":"stdout"}`},
		keysAndTexts(t, `{"log":"r1 card ch","stream":"stdout"}`+"\n"+`{"log":"arged\n","stream":"stdout"}`, byPattern(`r\d`)))
}

func TestEveryFormatHasTheFieldsOfItsFile(t *testing.T) {
	t.Chdir(t.TempDir())
	files := map[string]string{"a/run.log": "it began, at last\n", "b/run.log": `{"msg":"began"}`, "c.csv": "level,msg\ninfo,began\n", "d.json": otlpLine("x", "began")}
	for path, content := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	}
	options := byFile
	options.Named.SourceField = filePathField
	var got []string
	warnings, err := Read([]string{"."}, options, func(r *Record) error {
		got = append(got, r.Key+" "+filepath.ToSlash(r.Source))
		return nil
	})
	require.NoError(t, err)
	assert.Equal(t, []string{"run.log a/run.log", "run.log b/run.log", "c.csv c.csv", "d.json d.json"}, got)
	assert.Contains(t, warnings[0], "keep them apart with --group-by log.file.path")
}
