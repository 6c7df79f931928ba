// Package logtext reads the text of a log message into a [Sentence]: its level
// and its words, with everything that is plainly data left out.
//
//	{"log":"12:00:01 WARN [pool-3] order 17 declined, status 402\n"}
//
//	wrappers  structured.go  12:00:01 WARN [pool-3] order 17 declined, status 402
//	header    header.go      WARN, and: order 17 declined, status 402
//	tokens    token.go       order | 17 | declined | status | 402
//	words     scan.go        order <*> declined status 402
//
// The values stay in the text, where figure.go finds those that could tell an outcome.
//
// Models hold hashes of words, so a message must be read as it was in training.
// A [Reader] therefore has its own word lists and switches, which a model
// stores. A change to how any message is read needs a new list or switch.
package logtext

import "strings"

// Message is what one log record says.
type Message struct {
	// Text is the body, or the value of the field that names the event.
	Text  string
	Level Level
	// Exception is the type of the exception that the record names outside its text.
	Exception string
	// Fields are what it says outside its text. Models before format 3 do not read them.
	Fields Fields
}

// Clone returns a message that shares no memory with m, for a caller that keeps it.
func (m Message) Clone() Message {
	return Message{Text: strings.Clone(m.Text), Level: m.Level, Exception: strings.Clone(m.Exception), Fields: Fields(strings.Clone(string(m.Fields)))}
}

// Size returns how many bytes of text the message holds.
func (m Message) Size() int { return len(m.Text) + len(m.Exception) + len(m.Fields) }
