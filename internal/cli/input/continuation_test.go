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

// A collector on its defaults sees the first line alone, and a model must serve it too.
func TestAStackTraceIsNotJoinedWhenItsFirstLineHasTheKey(t *testing.T) {
	assert.Equal(t, []string{"r1: 10:00:00 r1 failed"}, keysAndTexts(t, "10:00:00 r1 failed\na.BException\n\tat a.B.c(B.java:1)\n", byPattern(`r\d`)))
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
