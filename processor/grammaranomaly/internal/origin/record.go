package origin

import "github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/protolog"

// Record is a log record in our care.
type Record struct {
	Log    protolog.Record
	Origin *Origin
}
