package activity

import (
	"iter"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// OfWindows returns a profile for a model that has windows of training, but no profile
// of its own. Each window is taken for one bin of a single source with no name, so
// silence is not watched.
func OfWindows(windows iter.Seq[[]template.ID], length time.Duration, events Events) *Profile {
	l := NewLearner(&Flow{})
	l.bin = int64(max(length, minBin))
	s := l.sourceOf("")
	bin := int32(1)
	for window := range windows {
		for _, event := range window {
			if line := l.lineOf(s, event); line != nil {
				l.count(line, bin, 1)
			}
		}
		bin, l.seconds = bin+1, l.seconds+length.Seconds()
		if l.cells > l.Room/2 {
			break
		}
	}
	p := l.Train(events, func(event template.ID) (template.ID, bool) { return event, true })
	if p == nil {
		return nil
	}
	// The windows were not in order of time, and were of many keys.
	clear(p.habits)
	for _, line := range p.sources[0].lines {
		line.occasions = min(line.occasions, leastOccasions-1)
	}
	return p
}
