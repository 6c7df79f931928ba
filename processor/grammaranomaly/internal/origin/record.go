package origin

import "github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/protolog"

// Record is a log record in our care.
type Record struct {
	Log    protolog.Record
	Origin *Origin
	// Slot is the record's place in a backlog, or zero if it is in none.
	Slot Slot
}

// A Slot numbers a stretch of the logs' time. Package forward sends a backlog slot by slot.
type Slot uint32
