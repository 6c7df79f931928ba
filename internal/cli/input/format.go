package input

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Format is the way in which a file holds records.
type Format string

// The formats. Auto detects one of the others for each file.
const (
	Auto      Format = ""
	Text      Format = "text"
	JSONL     Format = "jsonl"
	CSV       Format = "csv"
	OTLP      Format = "otlp"
	Sequences Format = "sequences"
	Pairs     Format = "pairs"
)

// ParseFormat reads the value of --format.
func ParseFormat(name string) (Format, error) {
	if name == "auto" {
		return Auto, nil
	}
	if slices.Contains([]Format{Text, JSONL, CSV, OTLP, Sequences, Pairs}, Format(name)) {
		return Format(name), nil
	}
	return Auto, fmt.Errorf("unknown format %q; use auto, text, jsonl, csv, otlp, sequences or pairs", name)
}

// holdsEvents is true of the formats that have event names, not messages.
func (f Format) holdsEvents() bool { return f == Sequences || f == Pairs }

// chooseFormat trusts the user, then the file. A model's format only decides
// where the file could be either.
func (r *reader) chooseFormat(head []headLine) Format {
	if r.Named.Format != Auto {
		return r.Named.Format
	}
	format := r.detect(head)
	if r.Trained.Format == Text && (format == JSONL || format == CSV) && r.Named.MessageField == "" && len(r.Named.GroupBy) == 0 {
		return Text
	}
	if r.Trained.Format == Sequences && format == Pairs {
		r.warn("%s is read as pairs; if its lines are sequences of two events, give --format sequences", r.lines.name)
	}
	return format
}

// formatToRemember returns Text only if the user chose it for a file that has
// more structure, since only then should the choice bind later files.
func (r *reader) formatToRemember(format Format, head []headLine) Format {
	if format == Text && r.Trained.Format != Text && r.detect(head) == Text {
		return Auto
	}
	return format
}

var otlpStart = regexp.MustCompile(`^[\s\[]*\{\s*"resource_?(?i:logs|spans|metrics|profiles)"\s*:`)

func (r *reader) detect(head []headLine) Format {
	if otlpStart.MatchString(opening(head)) || 2*countLines(head, otlpStart.MatchString) >= len(head) {
		return OTLP
	}
	if isSpreadJSON(head) || 2*countLines(head, looksLikeObject) >= len(head) {
		return JSONL
	}
	if _, ok := r.findHeader(head); ok {
		return CSV
	}
	if format := r.detectEvents(head); format != Auto {
		return format
	}
	if hasTableExtension(r.lines.name) {
		if _, ok := guessHeader(head); ok {
			return CSV
		}
	}
	// JSON logs of a program that also prints a banner or stack traces.
	if countLines(head, func(line string) bool { return looksLikeObject(line) && r.isJSONRecord(line) }) > 0 {
		return JSONL
	}
	return Text
}

// opening joins the first few lines, where indented JSON shows its kind.
func opening(head []headLine) string {
	var text string
	for _, line := range head[:min(len(head), 3)] {
		text += line.text[:min(len(line.text), 100)]
	}
	return text
}

func countLines(head []headLine, match func(string) bool) int {
	count := 0
	for _, line := range head {
		if match(line.text) {
			count++
		}
	}
	return count
}

func hasTableExtension(name string) bool {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
	return extension == ".csv" || extension == ".tsv"
}
