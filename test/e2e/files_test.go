package e2e

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// checkout is the project's root, seen from this package.
const checkout = "../.."

func readFile(tb testing.TB, path ...string) string {
	tb.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	require.NoError(tb, err)
	return string(data)
}

// writeFile renames the file into place, so a collector never sees half of it.
func writeFile(tb testing.TB, path, content string) string {
	tb.Helper()
	require.NoError(tb, os.MkdirAll(filepath.Dir(path), 0o755))
	require.NoError(tb, os.WriteFile(path+".new", []byte(content), 0o644))
	require.NoError(tb, os.Rename(path+".new", path))
	return path
}

// appendFile adds to a file as a program that logs does.
func appendFile(tb testing.TB, path, content string) {
	tb.Helper()
	require.NoError(tb, os.MkdirAll(filepath.Dir(path), 0o755))
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o640)
	require.NoError(tb, err)
	_, err = file.WriteString(content)
	require.NoError(tb, errors.Join(err, file.Close()))
}

func tempFile(tb testing.TB, name, content string) string {
	tb.Helper()
	return writeFile(tb, filepath.Join(tb.TempDir(), name), content)
}

// written returns what write writes.
func written(tb testing.TB, write func(io.Writer) error) string {
	tb.Helper()
	var text bytes.Buffer
	require.NoError(tb, write(&text))
	return text.String()
}

func lines(text string) []string { return strings.Split(strings.TrimSuffix(text, "\n"), "\n") }

func recipe(tb testing.TB, name string) string {
	tb.Helper()
	return readFile(tb, checkout, "examples", name)
}

// codeBlocks returns a page's fenced blocks in one language.
func codeBlocks(tb testing.TB, page, language string) []string {
	tb.Helper()
	var blocks []string
	fence := regexp.MustCompile("(?ms)^```" + language + "\n(.*?)^```$")
	for _, match := range fence.FindAllStringSubmatch(readFile(tb, checkout, page), -1) {
		blocks = append(blocks, match[1])
	}
	require.NotEmpty(tb, blocks, "%s has no %s block", page, language)
	return blocks
}
