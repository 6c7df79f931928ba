package buffer

import (
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// ClosedKey is what is remembered of a closed sequence, to know its late records.
type ClosedKey struct {
	// Hash stands for the tenant, the part and the key.
	Hash uint64
	// Ended is set if a record met end_when, and EndTime is that record's time.
	Ended   bool
	EndTime pcommon.Timestamp
	// Cut is set if we closed it while more was to be expected.
	Cut bool
}

// ClosedKey returns the key that a closed sequence left, if it left one.
func (s *Sequence) ClosedKey() (ClosedKey, bool) {
	key := ClosedKey{Hash: s.Hash ^ s.owner.salt, Ended: s.Cause == Ended, EndTime: s.endTime, Cut: s.Cut.End}
	return key, s.Kind != Unscored && s.Cause != Late
}

// continuedBy reports whether the chunk has records of the closed sequence. After
// an end, only their time tells them from those of a key that is used anew.
func (m ClosedKey) continuedBy(chunk *Chunk) bool {
	if !m.Ended {
		return true
	}
	first, _ := chunk.timeSpan()
	return first < m.EndTime
}

// covers reports whether the chunk has only records of the ended sequence. A lone
// end at the same time is a repeat, unless the key has a sequence open that needs one.
func (m ClosedKey) covers(chunk *Chunk, reopened bool) bool {
	if !m.Ended || m.EndTime == 0 {
		return false
	}
	_, last := chunk.timeSpan()
	sameEndAgain := !reopened && last == m.EndTime && chunk.Ends && len(chunk.Items) == 1
	return last < m.EndTime || sameEndAgain
}

// closedKeys remembers at least the last `capacity` keys and at most twice as many.
// A key lapses after `retention`, so that its key can be used anew, unless the
// sequence was cut: its rest may be stuck behind an outage of any length.
type closedKeys struct {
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

func (r *closedKeys) add(key ClosedKey, now time.Time) {
	if len(r.newer) >= r.capacity {
		r.newer, r.older = r.older, r.newer
		clear(r.newer)
	}
	if r.newer == nil {
		r.newer = map[uint64]remembered{}
	}
	r.newer[key.Hash] = remembered{endTime: key.EndTime, ended: key.Ended, cut: key.Cut, at: now.Sub(r.epoch)}
}

func (r *closedKeys) find(hash uint64, now time.Time) (ClosedKey, bool) {
	found, ok := r.newer[hash]
	if !ok {
		found, ok = r.older[hash]
	}
	if !ok || (!found.cut && now.Sub(r.epoch)-found.at > r.retention) {
		return ClosedKey{}, false
	}
	return ClosedKey{Hash: hash, Ended: found.ended, EndTime: found.endTime, Cut: found.cut}, true
}
