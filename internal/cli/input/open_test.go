package input

import (
	"bytes"
	"compress/gzip"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text)
	w.Close()
	return packed.String()
}

func TestEveryWayOfSavingGivesTheSameRecords(t *testing.T) {
	encode := func(e encoding.Encoding) func(string) string {
		return func(text string) string {
			encoded, err := e.NewEncoder().String(text)
			require.NoError(t, err)
			return encoded
		}
	}
	replace := func(old, replacement string) func(string) string {
		return func(text string) string { return strings.ReplaceAll(text, old, replacement) }
	}
	utf16 := encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))
	ways := map[string]func(string) string{
		"byte-order mark":       encode(unicode.UTF8BOM),
		"UTF-16":                utf16,
		"UTF-16 big-endian":     encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16 without a mark": encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-32":                encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"Windows-1252":          encode(charmap.Windows1252),
		"CRLF":                  replace("\n", "\r\n"),
		"CR":                    replace("\n", "\r"),
		"blank lines":           replace("\n", "\n\n  \n"),
		"marks of joined files": replace("\n", "\n\ufeff"),
		"no final line end":     strings.TrimSpace,
		"truncated while open":  func(text string) string { return strings.Repeat("\x00", 5000) + text },
		"gzip":                  gzipped,
		"joined gzip":           func(text string) string { return gzipped(text[:9]) + gzipped(text[9:]) },
		"gzipped UTF-16":        func(text string) string { return gzipped(utf16(text)) },
	}
	for format, sample := range map[Format]struct {
		content string
		options Options
	}{
		Text:      {"id=a café costs 3 €\nid=b done\n", byID},
		JSONL:     {`{"id":"a","msg":"café €"}` + "\n" + `{"id":"b","msg":"done"}` + "\n", byID},
		CSV:       {"id,message\na,café €\nb,done\n", byID},
		OTLP:      {otlpLine("a", "café €") + otlpLine("b", "done"), byID},
		Sequences: {"a,open café close\nb,open\n", Options{}},
		Pairs:     {"a open\na café\n", Options{}},
	} {
		want, warnings, err := read(sample.content, sample.options)
		require.NoError(t, err)
		require.Empty(t, warnings)
		for name, save := range ways {
			got, _, err := read(save(sample.content), sample.options)
			require.NoError(t, err, "%s in %s", format, name)
			assert.Equal(t, want, got, "%s in %s", format, name)
		}
	}
}

func TestAStrayByteIsReportedAndSparesItsLine(t *testing.T) {
	records, warnings, err := read("id=a ok\nid=a 日本 \xe9\n", byID)
	require.NoError(t, err)
	assert.Equal(t, "id=a 日本 é", records[1].Message.Text)
	require.Len(t, warnings, 1)
	assert.Contains(t, warnings[0], "standard input:2: not valid UTF-8")
}

func TestUnreadableFiles(t *testing.T) {
	noise := make([]byte, 2000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	short, long := gzipped("id=a hello\n"), gzipped(strings.Repeat("a 1\n", 200_000))
	for content, message := range map[string]string{
		"":                   "standard input is empty",
		"PK\x03\x04sheet":    "this is a zip or Excel file",
		"\x28\xb5\x2f\xfd":   "this is a zstd file",
		"\xfd7zXZ\x00":       "this is an xz file",
		string(noise):        "this is not a text file",
		"\x1f\x8b":           "cut short or damaged",
		short[:len(short)-5]: "cut short or damaged",
		long[:len(long)-50]:  "cut short or damaged",
	} {
		_, _, err := read(content, Options{})
		assert.ErrorContains(t, err, message)
		assert.ErrorContains(t, err, "standard input")
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestLineLimit(t *testing.T) {
	longest := "id=a " + strings.Repeat("x", maxRecordBytes-5)
	records, _, err := read("id=a first\n"+longest+"\n", byID)
	require.NoError(t, err)
	assert.Len(t, records[1].Message.Text, maxRecordBytes)

	options := byID
	options.Stdin = io.MultiReader(strings.NewReader("id=a first\n"), endless('x'))
	_, err = Read([]string{"-"}, options, func(*Record) error { return nil })
	assert.EqualError(t, err, "standard input:2: the line is longer than the limit of 4 MiB; split or remove it")
}

func TestASequenceMayHaveAMillionEvents(t *testing.T) {
	events := 0
	line := "key," + strings.Repeat("write ", 1_000_000)
	_, err := Read([]string{"-"}, Options{Stdin: strings.NewReader(line)}, func(*Record) error { events++; return nil })
	require.NoError(t, err)
	assert.Equal(t, 1_000_000, events)
}
