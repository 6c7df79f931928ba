package logtext

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// Shorten fits a template into limit bytes, with an ellipsis for each stretch
// that it leaves out. It keeps where the template first differs from other,
// which may be empty, its start, and what tells the outcome, and then as much
// around those as fits:
//
//	ERROR Servlet.service() for servlet … exception is java.lang.IllegalStateException: No instances …
func Shorten(template string, limit int, other string) string {
	if len(template) <= limit {
		return template
	}
	e := excerpt{chunks: chunksOf(template), room: limit - len(omission)}
	e.kept = make([]bool, len(e.chunks))
	var anchors []int
	for _, i := range [...]int{firstDifference(e.chunks, chunksOf(other)), 0, outcomeChunk(e.chunks)} {
		if e.keep(i) {
			anchors = append(anchors, i)
		}
	}
	if !slices.Contains(e.kept, true) {
		return Truncate(template, limit)
	}
	for distance := range len(e.chunks) {
		for _, anchor := range anchors {
			e.extend(anchor+distance, +1)
			e.extend(anchor-distance, -1)
		}
	}
	return e.String()
}

const omission = ellipsis + " "

// An excerpt is some of a text's chunks.
type excerpt struct {
	chunks []string
	kept   []bool
	room   int // bytes left
}

// keep adds chunk i if there is room for it, and reports whether it is kept.
func (e *excerpt) keep(i int) bool {
	if i < 0 || i >= len(e.chunks) {
		return false
	}
	cost := len(e.chunks[i]) + len(omission)
	for _, neighbour := range [...]int{i - 1, i + 1} {
		if neighbour < 0 || neighbour == len(e.chunks) || e.kept[neighbour] {
			cost -= len(omission)
		}
	}
	if !e.kept[i] && cost <= e.room {
		e.kept[i], e.room = true, e.room-cost
	}
	return e.kept[i]
}

// extend keeps the neighbour of chunk i, if that is kept.
func (e *excerpt) extend(i, direction int) {
	if 0 <= i && i < len(e.kept) && e.kept[i] {
		e.keep(i + direction)
	}
}

func (e *excerpt) String() string {
	var text strings.Builder
	for i, chunk := range e.chunks {
		switch {
		case e.kept[i]:
			text.WriteString(chunk)
		case i == 0 || e.kept[i-1]:
			text.WriteString(omission)
		}
	}
	return strings.TrimSpace(text.String())
}

// chunksOf cuts a template after spaces, between brackets, and in long runs of anything else.
func chunksOf(template string) (chunks []string) {
	const longBytes, maxBytes = 20, 60
	start := 0
	for i, r := range template {
		before, size := byteAt(template, i-1), i-start
		atMark := size >= longBytes && strings.IndexByte(".,$(:", before) >= 0 && r != ' '
		if size > 0 && (before == ' ' || before == ']' && r == '[' || atMark || size >= maxBytes || size >= len("成功") && isUnspaced(r)) {
			chunks, start = append(chunks, template[start:i]), i
		}
	}
	if start < len(template) {
		chunks = append(chunks, template[start:])
	}
	return chunks
}

// firstDifference returns -1 if there is none, or no other. An other that was
// itself shortened has one only before its first ellipsis.
func firstDifference(chunks, other []string) int {
	for i, chunk := range chunks {
		switch {
		case len(other) == 0, i < len(other) && strings.Contains(other[i], ellipsis) && !strings.Contains(chunk, ellipsis):
			return -1
		case i == len(other) || strings.TrimSpace(chunk) != strings.TrimSpace(other[i]):
			return i
		}
	}
	return -1
}

// outcomeChunk returns the last type of an exception, else the first word of
// failure, else the last outcome word, else -1. A level at the start is none of these.
func outcomeChunk(chunks []string) int {
	r := currentRules()
	exception, failed, outcomes := -1, -1, -1
	for i := 1; i < len(chunks); i++ {
		for start, end, k := r.nextToken(chunks[i], 0); k != endOfText; start, end, k = r.nextToken(chunks[i], end) {
			word := chunks[i][start:end]
			switch roles := r.troubleRoles(word); {
			case len(word) > len("Exception") && hasExceptionSuffix(word):
				exception = i
			case roles.has(failure) && failed < 0:
				failed = i
			case roles.has(outcome):
				outcomes = i
			}
		}
	}
	switch {
	case exception >= 0:
		return exception
	case failed >= 0:
		return failed
	}
	return outcomes
}

// Truncate cuts text to at most limit bytes, between characters.
func Truncate(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	if limit < len(ellipsis) {
		return ""
	}
	end := limit - len(ellipsis)
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end] + ellipsis
}
