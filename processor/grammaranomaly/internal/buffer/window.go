package buffer

import (
	"cmp"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// Window is a span of record time. Its start is a multiple of its length.
type Window struct {
	Start  int64
	Length time.Duration
}

// windowStride is what each window adds to the hash of its key, so that a window
// can find its neighbours.
const windowStride = 0x9e3779b97f4a7c15

func windowAt(at int64, length time.Duration) Window {
	return Window{Start: at - at%int64(length), Length: length}
}

func (w Window) hash() uint64 { return uint64(w.Start/int64(w.Length)) * windowStride }
func (w Window) end() int64   { return w.Start + int64(w.Length) }

// windowClock gives each record of a scope the time that decides its window.
type windowClock struct {
	records plog.LogRecordSlice
	last    int64 // the time of the latest record that had one
	sought  bool
}

// maxLinesWithoutTime is how far a batch is searched for its first time.
const maxLinesWithoutTime = 100

// timeOf puts a line without a time, as of a stack trace, with its neighbours.
func (c *windowClock) timeOf(step *Step) int64 {
	c.last = cmp.Or(step.Time, c.last)
	for i := 0; !c.sought && c.last == 0 && i < min(c.records.Len(), maxLinesWithoutTime); i++ {
		c.last = logrecord.Record{Log: c.records.At(i)}.WrittenAt()
	}
	c.sought = true
	if at := cmp.Or(c.last, step.Observed); at > 0 {
		return at
	}
	return time.Now().UnixNano()
}

// meetNeighbours begins the grace of a window whose key has moved on to the next.
func (t *tenantState) meetNeighbours(o *openKey) {
	if previous := t.open[o.Hash-windowStride]; previous != nil {
		t.beginGrace(previous)
	}
	if t.open[o.Hash+windowStride] != nil {
		t.beginGrace(o)
	}
}

// windowIsOver reports whether an idle key's window has passed. The records' clock
// may be hours from ours, so it is taken to have run on since the last of them. If
// all has fallen silent and the window is past by our clock, it was a backlog.
func (o *openKey) windowIsOver(now time.Time, allSilent bool) bool {
	reached := o.newest
	if reached < o.Window.Start || reached >= o.Window.end() {
		return now.UnixNano() >= o.Window.end() || now.Sub(o.opened) >= o.Window.Length
	}
	return reached+int64(now.Sub(o.lastArrival)) >= o.Window.end() || allSilent && now.UnixNano() >= o.Window.end()
}
