package input

import (
	"maps"
	"regexp"
	"slices"
	"strings"
)

// A container runtime writes each line behind "TIME STREAM TAG ". It splits a
// long line, and tags every piece but the last with P.
type runtimeLine struct {
	prefix, stream, payload string
	split                   bool
}

func cutRuntimePrefix(line string) (runtimeLine, bool) {
	const shortestTime = len("2006-01-02T15:04:05Z")
	if len(line) < shortestTime || line[4] != '-' || line[10] != 'T' {
		return runtimeLine{}, false
	}
	_, rest, _ := strings.Cut(line, " ")
	stream, rest, _ := strings.Cut(rest, " ")
	tag, payload, _ := strings.Cut(rest, " ")
	ok := (stream == "stdout" || stream == "stderr") && (tag == "F" || tag == "P")
	return runtimeLine{prefix: line[:len(line)-len(payload)], stream: stream, payload: payload, split: tag == "P"}, ok
}

func withoutRuntimePrefix(line string) string {
	if cut, ok := cutRuntimePrefix(line); ok {
		return cut.payload
	}
	return line
}

// all yields each line.
func (l *lines) all(yield func(string) bool) {
	for l.next() && yield(l.text) { //nolint:revive // the condition does the work
	}
}

// unsplit yields each line, joining those that a container runtime has split.
// Pieces of the two streams may come between each other.
func (l *lines) unsplit(yield func(string) bool) {
	streams := map[string]*joined{"stdout": {}, "stderr": {}}
	flush := func(open *joined) bool {
		text := string(open.text)
		l.recordStart, open.text = open.line, open.text[:0]
		return text == "" || yield(text)
	}
	for l.next() {
		cut, ok := cutRuntimePrefix(l.text)
		if !ok || !cut.split && len(streams[cut.stream].text) == 0 {
			l.recordStart = l.number
			if !yield(l.text) {
				return
			}
			continue
		}
		open := streams[cut.stream]
		if len(open.text) == 0 {
			open.text, open.line = append(open.text, strings.Replace(cut.prefix, " P", " F", 1)...), l.number
		}
		if len(open.text)+len(cut.payload) < maxRecordBytes {
			open.text = append(open.text, cut.payload...)
		}
		if !cut.split && !flush(open) {
			return
		}
	}
	_ = flush(streams["stdout"]) && flush(streams["stderr"])
}

// isFromDocker is true of the JSON that Docker writes, in which the last piece
// of each line ends with a line feed.
func isFromDocker(head []headLine) bool {
	return countLines(head, dockerLineEnd.MatchString) > 0
}

var dockerLineEnd = regexp.MustCompile(`^\{"log": ?".*\\n", ?"stream": ?"std(?:out|err)"`)

// dockerPieces holds, for each stream, a line whose last piece has not come.
type dockerPieces map[string]entry

// complete puts the pieces that came before in front of the entry's, and
// reports whether the line is now whole.
func (d dockerPieces) complete(e *entry) bool {
	stream := e.fields.exact("stream").text()
	if len(e.fields) == 0 || e.fields[0].name != "log" || e.fields[0].value[0] != '"' || stream != "stdout" && stream != "stderr" {
		return true
	}
	piece := e.fields[0].value
	if start, ok := d[stream]; ok {
		start.fields[0].value = strings.TrimSuffix(start.fields[0].value, `"`) + piece[1:]
		*e = entry{fields: start.fields, text: start.fields.asObject()}
		delete(d, stream)
	}
	if strings.HasSuffix(piece, `\n"`) || len(e.text) > maxRecordBytes {
		return true
	}
	d[stream] = entry{fields: slices.Clone(e.fields), text: e.text}
	return false
}

// flush hands on the lines that the end of the file has left open.
func (d dockerPieces) flush(take func(entry) error) error {
	for _, stream := range slices.Sorted(maps.Keys(d)) {
		if err := take(d[stream]); err != nil {
			return err
		}
	}
	return nil
}
