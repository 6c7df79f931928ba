package template

import (
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// These stand in until the reader has moved to logtext.
type (
	Message = logtext.Message
	Level   = logtext.Level
)

const (
	Trace = logtext.Trace
	Debug = logtext.Debug
	Info  = logtext.Info
	Warn  = logtext.Warn
	Error = logtext.Error
	Fatal = logtext.Fatal
)

var levelSpellings = logtext.LevelSpellings

func ParseLevel(text string) Level { return lookUp(strings.TrimSpace(text)).level }
