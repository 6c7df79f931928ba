package sequence

import (
	"cmp"
	"time"
)

// Window is a span of record time. Its start is a multiple of its length.
type Window struct {
	Start  int64
	Length time.Duration
}

// End returns the start of the next window.
func (w Window) End() int64 { return w.Start + int64(w.Length) }

// Windows gives records their windows, in the order in which they stand in their log.
// A line without a time, as of a stack trace, stays with its neighbours.
type Windows struct {
	Length time.Duration
	// Neighbour is the time of the latest record that had one. It should start as the first such time.
	Neighbour int64
}

// Next returns the window of the next record. It reports false if nothing gives a time.
func (w *Windows) Next(step *Step) (Window, bool) {
	w.Neighbour = cmp.Or(step.Time, w.Neighbour)
	at := cmp.Or(w.Neighbour, step.Observed)
	return w.At(at), at > 0
}

// At returns the window that holds a time.
func (w *Windows) At(at int64) Window {
	return Window{Start: at - at%int64(w.Length), Length: w.Length}
}

// FirstWindow returns the window that some ordered steps begin in, and how many of them
// it has. A step that is out of order stays, so that no window opens a second time.
func FirstWindow(steps []Step, length time.Duration) (window Window, n int) {
	windows := Windows{Length: length}
	for i := 0; i < len(steps) && windows.Neighbour == 0; i++ {
		windows.Neighbour = steps[i].Time
	}
	for ; n < len(steps); n++ {
		next, timed := windows.Next(&steps[n])
		switch {
		case timed && window.Length == 0:
			window = next
		case timed && next.Start > window.Start:
			return window, n
		}
	}
	return window, n
}
