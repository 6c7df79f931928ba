package activity

import "time"

// Flow is the coming of a tenant's records as a whole, over all its partitions. Silence
// is measured against it: a source is silent only while others are heard. The zero
// value has seen nothing.
type Flow struct {
	mark
	// last is when the latest record came, and pause how long records lately were apart.
	last  int64
	pause float64
	// resumed is the latest interruption. Silence counts from there.
	resumed mark
	// streams has the clock at each stream's latest record.
	streams    map[uint64]int64
	lastStream uint64
}

// A mark is a point in the flow.
type mark struct {
	// clock all but stands while nothing comes.
	clock   int64
	records int64
	// written is the time of the latest record.
	written int64
}

const (
	// maxPause is the most that the flow's clock advances from one record to the next.
	maxPause = int64(time.Minute)
	// A pause of all records is a stall if it is this long, and this many times the usual one.
	minStall, stallFactor = int64(10 * time.Second), 8
	// backOff is how long senders may wait after an interruption until they try again.
	backOff    = int64(45 * time.Second)
	maxStreams = 4096
)

// Interrupt says that records could not come in, as when we refused them.
func (f *Flow) Interrupt() {
	f.resumed = f.mark
	f.resumed.clock += backOff
}

func (f *Flow) add(r *Record, now int64) {
	if pause := now - f.last; f.last == 0 {
		f.last = now
	} else if pause > 0 {
		const memory = 20
		f.clock, f.last = f.clock+min(pause, maxPause), now
		if pause > minStall && float64(pause) > stallFactor*f.pause {
			f.Interrupt()
		}
		f.pause += (float64(min(pause, maxPause)) - f.pause) / memory
	}
	f.records, f.written = f.records+1, r.Time
	if r.Stream != f.lastStream {
		if f.streams == nil || len(f.streams) == maxStreams {
			f.streams = map[uint64]int64{}
		}
		f.streams[f.lastStream], f.lastStream = f.clock, r.Stream
	}
}

// heard returns the clock at a stream's latest record.
func (f *Flow) heard(stream uint64) int64 {
	if stream == f.lastStream {
		return f.clock
	}
	return f.streams[stream]
}

// rests sums up the pauses of one source, on the flow's clock.
type rests struct {
	// count leaves out those under a second.
	count float64
	// longest is in seconds. Missed is the most records of others that came during one.
	longest, missed float64
	sum, squares    float64
}

func (r *rests) add(from, to mark) {
	rest := seconds(to.clock - from.clock)
	r.longest, r.missed = max(r.longest, rest), max(r.missed, float64(to.records-from.records-1))
	r.count += min(rest, 1)
}

// addReal takes a pause on the real clock.
func (r *rests) addReal(rest float64) {
	rest = min(rest, day.Seconds())
	r.sum, r.squares = r.sum+rest, r.squares+rest*rest
}

// usual is the seconds from any moment to the source's next record.
func (r *rests) usual() float64 { return r.squares / (2 * max(r.sum, 1)) }

// tooLong returns the seconds from which a pause is a silence. The fewer pauses are
// known, the less their longest says.
func (r *rests) tooLong() float64 {
	const least = 20
	return max(least, r.longest*(3+30/max(r.count, 1)))
}
