package input

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var byID = Options{Named: Layout{GroupBy: []string{"id"}}}

func byPattern(pattern string) Options { return Options{Named: Layout{KeyPattern: pattern}} }

// read reads content as standard input. Most tests' records have no time, so
// it leaves out the warning about that.
func read(content string, options Options) ([]Record, []string, error) {
	records, warnings, err := readWithEveryWarning(content, options)
	return records, slices.DeleteFunc(warnings, func(warning string) bool { return strings.HasPrefix(warning, "found no time") }), err
}

func readWithEveryWarning(content string, options Options) (records []Record, warnings []string, err error) {
	options.Stdin = strings.NewReader(content)
	warnings, err = Read([]string{"-"}, options, func(r *Record) error {
		records = append(records, *r)
		return nil
	})
	return records, warnings, err
}

// keysAndTexts reads content that must be readable, as "key: message".
func keysAndTexts(t *testing.T, content string, options Options) []string {
	t.Helper()
	records, _, err := read(content, options)
	require.NoError(t, err)
	var got []string
	for _, r := range records {
		got = append(got, r.Key+": "+r.Message.Text)
	}
	return got
}

func keys(t *testing.T, content string, options Options) []string {
	t.Helper()
	got := keysAndTexts(t, content, options)
	for i := range got {
		got[i], _, _ = strings.Cut(got[i], ": ")
	}
	return got
}

func TestRecordsWithoutAKeyAreCounted(t *testing.T) {
	records, warnings, err := read("r1 a\nbanner\n\nr1 b\nfooter\n", byPattern(`r\d`))
	require.NoError(t, err)
	assert.Len(t, records, 2)
	assert.Equal(t, []string{"skipped 2 of 4 records without a key (the first is at standard input:2)"}, warnings)
}

func TestInputWithoutKeysSuggestsSome(t *testing.T) {
	var jsonl, csv, text strings.Builder
	csv.WriteString("level,session,message\n")
	for i := range 30 {
		fmt.Fprintf(&jsonl, `{"level":"l%d","http":{"requestId":"r%d"},"n":%d,"msg":"step %d"}`+"\n", i%2, i/3, i, i%3)
		fmt.Fprintf(&csv, "l%d,s%d,step %d\n", i%2, i/3, i%3)
		fmt.Fprintf(&text, "10:00:%02d job-%04x step, user=u%d\n", i, i/3, i/5)
	}
	for content, advice := range map[string]string{
		jsonl.String(): "--group-by http.requestId",
		csv.String():   "--group-by session",
		text.String():  "--key-pattern 'job-[0-9a-f]+'",
	} {
		for _, options := range []Options{{}, byID, byPattern("absent")} {
			_, _, err := read(content, options)
			require.Error(t, err)
			assert.True(t, strings.HasSuffix(err.Error(), "first:\n"+advice+" makes 10 sequences, usually of 3 records, from 100% of the records"), err)
		}
	}
}

func TestEventField(t *testing.T) {
	options := byID
	options.EventField = "call"
	records, warnings, err := read(`{"id":1,"call":5}`+"\n"+`{"id":1}`+"\n"+`{"id":1,"call":"5"}`, options)
	require.NoError(t, err)
	require.Len(t, records, 2)
	assert.Equal(t, records[0].Message, records[1].Message)
	assert.True(t, records[0].Verbatim)
	assert.Equal(t, []string{`skipped 1 of 3 records without the event field "call" (the first is at standard input:2)`}, warnings)

	_, _, err = read(`{"id":1,"msg":"hello"}`, options)
	assert.ErrorContains(t, err, `no record has that field; the fields are "id", "msg"`)
}

func TestVisitorErrorGetsItsPlace(t *testing.T) {
	full := errors.New("full")
	_, err := Read([]string{"-"}, Options{Stdin: strings.NewReader("\na,1 2\n")}, func(*Record) error { return full })
	require.ErrorIs(t, err, full)
	assert.EqualError(t, err, "standard input:2: full")
}

func TestFoldersAndGlobs(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"logs/b.log", "logs/a.log", "logs/old/c.log", "logs/.hidden", "logs/.git/d", "odd[1].log"} {
		require.NoError(t, os.MkdirAll(filepath.Dir(name), 0o755))
		require.NoError(t, os.WriteFile(name, nil, 0o600))
	}
	require.NoError(t, os.Symlink("a.log", "logs/current"))
	require.NoError(t, os.Mkdir("empty", 0o755))

	files, err := Files([]string{"logs/b.*", "logs", "odd[1].log", "-"})
	require.NoError(t, err)
	assert.Equal(t, []string{"logs/b.log", "logs/a.log", "logs/old/c.log", "odd[1].log", "-"}, files)

	for arg, message := range map[string]string{
		"gone.log": "gone.log: no such file or directory",
		"*.txt":    "*.txt: no files found",
		"empty":    "empty: no files found",
	} {
		_, err := Files([]string{arg})
		assert.EqualError(t, err, message)
	}
}

func TestReadKeys(t *testing.T) {
	got, err := ReadKeys("-", strings.NewReader("\ufeffa\r\n\r\n# note\r\n b \r\n#1"))
	require.NoError(t, err)
	assert.Equal(t, map[string]bool{"a": true, "b": true, "#1": true}, got)
}

func TestAPatternThatCutsIdsShortIsReported(t *testing.T) {
	const text, jsonl = "[req-41fa]began\n[req-4e07]began\n", `{"msg":"req-41fa began"}` + "\n"
	for _, content := range []string{text, jsonl} {
		_, warnings, err := read(content, byPattern(`req-\d+`))
		require.NoError(t, err)
		assert.Equal(t, []string{`--key-pattern takes only "req-41" of "req-41fa", so different ids may share a sequence`}, warnings)
	}
	for content, pattern := range map[string]string{text: `\[req-\w+\]`, jsonl: `req-\w+`, "10:15 job 1 began\n": `job (\d+)`} {
		_, warnings, err := read(content, byPattern(pattern))
		require.NoError(t, err)
		assert.Empty(t, warnings, pattern)
	}
}

func TestRotatedLogsAreReadOldestFirst(t *testing.T) {
	want := []string{
		"0.log.20260313-235900.gz", "0.log.20260314-120000", "0.log",
		"app.log.10.gz", "app.log.2.gz", "app.log.1", "app.log",
		"db.log-20260313.gz", "db.log-20260314", "db.log",
		"piece.1", "piece.2",
		"web.log.2026-03-13", "web.log.2026-03-14", "web.log",
	}
	dir := t.TempDir()
	for i, name := range want {
		want[i] = filepath.Join(dir, name)
		require.NoError(t, os.WriteFile(want[i], nil, 0o600))
	}
	for _, arg := range []string{dir, filepath.Join(dir, "*")} {
		got, err := Files([]string{arg})
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	named := []string{want[6], want[5]}
	got, err := Files(named)
	require.NoError(t, err)
	assert.Equal(t, named, got, "files named one by one keep their order")
}
