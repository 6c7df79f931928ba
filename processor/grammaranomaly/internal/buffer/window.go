package buffer

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// windowStride is what each window adds to the hash of its key, so that a window
// can find its neighbours.
const windowStride = 0x9e3779b97f4a7c15

func hashOf(w sequence.Window) uint64 { return uint64(w.Start/int64(w.Length)) * windowStride }

// maxLinesWithoutTime is how far a batch is searched for its first time.
const maxLinesWithoutTime = 100

// windowOf goes by our own clock if nothing else has a time.
func (s *scopeReader) windowOf(step *sequence.Step) sequence.Window {
	if !s.sought {
		s.windows, s.sought = sequence.Windows{Length: s.settings.Window, Neighbour: step.Time}, true
		records := s.scope.LogRecords()
		for i := 0; s.windows.Neighbour == 0 && i < min(records.Len(), maxLinesWithoutTime); i++ {
			s.windows.Neighbour = logrecord.Record{Log: records.At(i)}.WrittenAt()
		}
	}
	if window, timed := s.windows.Next(step); timed {
		return window
	}
	return s.windows.At(time.Now().UnixNano())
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
	if reached < o.Window.Start || reached >= o.Window.End() {
		return now.UnixNano() >= o.Window.End() || now.Sub(o.opened) >= o.Window.Length
	}
	return reached+int64(now.Sub(o.lastArrival)) >= o.Window.End() || allSilent && now.UnixNano() >= o.Window.End()
}
