// Package dataset finds the public evaluation data for tests and benchmarks.
// The data is not part of the project; docs/accuracy.md names its sources.
package dataset

import (
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// EnvVar names the folder that holds the data. Without it, the data is looked
// for in shared/data beside the checkout.
const EnvVar = "GRAMMARANOMALY_DATA"

// Find returns the path of a file or folder of the data.
func Find(name string) (string, error) {
	root := os.Getenv(EnvVar)
	if root == "" {
		root = filepath.Join(checkout(), "..", "shared", "data")
	}
	path := filepath.Join(root, name)
	if _, err := os.Stat(path); err != nil {
		return "", fmt.Errorf("the public evaluation data is absent (set %s to its folder): %w", EnvVar, err)
	}
	return path, nil
}

// checkout returns the nearest folder at or above the working one that holds
// the collector's manifest.
func checkout() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "builder-config.yaml")); err == nil {
			return dir
		}
	}
	return "."
}

// Path is Find for tests: it skips the test when the data is absent.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	path, err := Find(name)
	if err != nil {
		tb.Skip(err)
	}
	return path
}

// Read returns the lines of a file of the data.
func Read(name string) ([]string, error) {
	path, err := Find(name)
	if err != nil {
		return nil, err
	}
	return Lines(path)
}

// Lines returns the lines of a file, unzipping it if its name ends in .gz.
func Lines(path string) ([]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var content io.Reader = file
	if filepath.Ext(path) == ".gz" {
		if content, err = gzip.NewReader(file); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	text, err := io.ReadAll(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return strings.Split(strings.TrimRight(strings.ReplaceAll(string(text), "\r\n", "\n"), "\n"), "\n"), nil
}

// Sequences returns the events of each line of a "key,event event" file of the data.
func Sequences(name string) ([][]string, error) {
	lines, err := Read(name)
	if err != nil {
		return nil, err
	}
	sequences := make([][]string, len(lines))
	for i, line := range lines {
		_, events, _ := strings.Cut(line, ",")
		sequences[i] = strings.Fields(events)
	}
	return sequences, nil
}
