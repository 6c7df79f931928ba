package sequence

import (
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// Mark is what is remembered of a closed sequence, to know its late records.
type Mark struct {
	// Hash stands for the tenant, the part and the key.
	Hash uint64
	// Ended is set if a record met end_when, and EndTime is that record's time.
	Ended   bool
	EndTime pcommon.Timestamp
	// Cut is set if we closed it while more was to be expected.
	Cut bool
}

// Mark returns the mark that a closed sequence left, if it left one.
func (s *Sequence) Mark() (Mark, bool) {
	mark := Mark{Hash: s.Hash ^ s.lane.salt, Ended: s.Cause == Ended, EndTime: s.endTime, Cut: s.Cut.End}
	return mark, s.Kind != Loose && s.Cause != Late
}

// continuedBy reports whether the chunk has records of the closed sequence. After
// an end, only their time tells them from those of a key that is used anew.
func (m Mark) continuedBy(chunk *Chunk) bool {
	if !m.Ended {
		return true
	}
	first, _ := chunk.timeSpan()
	return first < m.EndTime
}

// covers reports whether the chunk has only records of the ended sequence. A lone
// end at the same time is a repeat, unless the key has a sequence open that needs one.
func (m Mark) covers(chunk *Chunk, reopened bool) bool {
	if !m.Ended || m.EndTime == 0 {
		return false
	}
	_, last := chunk.timeSpan()
	sameEndAgain := !reopened && last == m.EndTime && chunk.Ends && len(chunk.Items) == 1
	return last < m.EndTime || sameEndAgain
}

// recent remembers at least the last `capacity` marks and at most twice as many.
// A mark lapses after `retention`, so that its key can be used anew, unless the
// sequence was cut: its rest may be stuck behind an outage of any length.
type recent struct {
	capacity     int
	retention    time.Duration
	epoch        time.Time
	newer, older map[uint64]remembered
}

// remembered has no pointers, which spares the garbage collector the maps.
type remembered struct {
	endTime    pcommon.Timestamp
	at         time.Duration // since the epoch
	ended, cut bool
}

func (r *recent) add(mark Mark, now time.Time) {
	if len(r.newer) >= r.capacity {
		r.newer, r.older = r.older, r.newer
		clear(r.newer)
	}
	if r.newer == nil {
		r.newer = map[uint64]remembered{}
	}
	r.newer[mark.Hash] = remembered{endTime: mark.EndTime, ended: mark.Ended, cut: mark.Cut, at: now.Sub(r.epoch)}
}

func (r *recent) find(hash uint64, now time.Time) (Mark, bool) {
	found, ok := r.newer[hash]
	if !ok {
		found, ok = r.older[hash]
	}
	if !ok || (!found.cut && now.Sub(r.epoch)-found.at > r.retention) {
		return Mark{}, false
	}
	return Mark{Hash: hash, Ended: found.ended, EndTime: found.endTime, Cut: found.cut}, true
}
