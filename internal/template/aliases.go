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

var levelSpellings = logtext.LevelSpellings

func ParseLevel(text string) Level { return lookUp(strings.TrimSpace(text)).level }
