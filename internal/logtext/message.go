// Package logtext reads the text of a log message.
package logtext

// Message is what one log record says.
type Message struct {
	// Text is the body, or the value of the field that names the event.
	Text  string
	Level Level
	// Exception is the type of the exception that the record names outside its text.
	Exception string
}
