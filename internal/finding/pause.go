package finding

import "time"

// HasPaused reports whether a run of so many hits, from began to last, is over by now:
// at its pace, so long a gap would hardly happen.
func HasPaused(began, last, now int64, hits int) bool {
	const least, gaps = int64(20 * time.Second), 12
	return now-last > max(least, (last-began)/int64(max(1, hits-1))*gaps)
}
