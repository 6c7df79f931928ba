package logtext

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// In these, the words in question follow the first two.

func TestIsProperName(t *testing.T) {
	for line, want := range map[string]bool{
		"sent to New York": true, "sent to Ana de la Cruz": true, "sent to J. O'Brien": true,
		"sent to New Failed": false, "sent to new york": false, "sent to Oslo, Lima": false, "sent to HTTP Server": false,
	} {
		s := sentenceOf(t, line)
		assert.Equal(t, want, s.IsProperName(2, s.Len()), line)
	}
}

func TestIsFileName(t *testing.T) {
	for line, want := range map[string]bool{
		"saved file Sales report 2026.xlsx": true, "saved file scan (1).pdf": true,
		"saved file not report.pdf": false, "saved file copy /tmp/a.pdf": false, "saved file Sales report": false,
	} {
		s := sentenceOf(t, line)
		assert.Equal(t, want, s.IsFileName(2, s.Len()), line)
	}
}

func TestIsLiteral(t *testing.T) {
	for line, want := range map[string]bool{
		"set size=full": true, "set door 'open'": true, "sent to NO": true,
		"set status=full": false, "set size=failed": false, "set door open": false,
	} {
		assert.Equal(t, want, sentenceOf(t, line).IsLiteral(2), line)
	}
}

func TestOnlyACountedWordHasAnotherNumber(t *testing.T) {
	assert.Contains(t, sentenceOf(t, "ran 1 query").OtherNumbers(nil, 1), hashOf("queries"))
	assert.Contains(t, sentenceOf(t, "2 files were saved").OtherNumbers(nil, 1), hashOf("was"))
	assert.Empty(t, sentenceOf(t, "ran the query").OtherNumbers(nil, 2))
}
