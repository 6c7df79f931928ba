package buffer

import (
	"cmp"
	"math/bits"
	"time"
)

// ClosedKey is what is remembered of a closed sequence, to know its late and its
// repeated records. It has no pointers, which spares the garbage collector.
type ClosedKey struct {
	// Hash stands for the tenant, the partition, the key and the window.
	Hash uint64
	// Time is that of the last record, and Observed the latest observed time.
	Time, Observed int64
	Records        Filter
	// Ended is set if end_when or the next start_when closed the sequence.
	Ended bool
	// Cut is set if we closed it while more was to be expected.
	Cut bool
}

// Filter is a Bloom filter of fingerprints.
type Filter [2]uint64

func (f *Filter) add(fingerprint uint32) {
	f[0] |= 1 << (fingerprint >> 20 % 64)
	f[1] |= 1 << (fingerprint >> 26)
}

func (f Filter) mayHave(fingerprint uint32) bool {
	return f[0]>>(fingerprint>>20%64)&(f[1]>>(fingerprint>>26))&1 != 0
}

// isTelling reports whether at most half the bits are set, as by 44 records.
func (f Filter) isTelling() bool { return bits.OnesCount64(f[0])+bits.OnesCount64(f[1]) <= 64 }

func closedKeyOf(s *Sequence) ClosedKey {
	key := ClosedKey{Hash: s.Hash ^ s.owner.salt, Ended: s.Cause == Ended || s.Cause == NextStart, Cut: s.Cut.End}
	for i := range s.Steps {
		step := &s.Steps[i]
		key.Time, key.Observed = cmp.Or(step.Time, key.Time), max(key.Observed, step.Observed)
		key.Records.add(step.Fingerprint)
	}
	return key
}

// covers reports whether a record is from the time of the closed sequence.
func (k *ClosedKey) covers(step *Step, reopened bool) bool {
	if gap, timed := elapsed(k.Time, step.Time); timed && gap != 0 {
		return gap < 0
	}
	if step.Observed != 0 && step.Observed < k.Observed {
		return true
	}
	// The clocks cannot tell it from the key's next use, so it must look like a repeat.
	switch {
	case !k.Records.mayHave(step.Fingerprint):
		return false
	case step.is(NoTwin) || step.Observed == k.Observed && step.Observed%int64(time.Second) != 0:
		return true
	}
	return step.is(Ends) && !reopened && step.Time != 0
}

// closedKeys lets a key lapse after `retention`, so that it can be used anew, unless
// its sequence was cut: the rest may be stuck behind an outage of any length.
type closedKeys struct {
	retention time.Duration
	epoch     time.Time
	keys      generations[agedKey]
}

type agedKey struct {
	ClosedKey
	at time.Duration // since the epoch
}

func (c *closedKeys) add(key ClosedKey, now time.Time) {
	c.keys.put(key.Hash, agedKey{key, now.Sub(c.epoch)})
}

func (c *closedKeys) find(hash uint64, now time.Time) (ClosedKey, bool) {
	found, ok := c.keys.get(hash)
	if !ok || !found.Cut && now.Sub(c.epoch)-found.at > c.retention {
		return ClosedKey{}, false
	}
	return found.ClosedKey, true
}

// Remember restores the key of a sequence that closed some time before the last
// run stopped.
func (b *Buffer) Remember(key ClosedKey, age time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.closedKeys.add(key, time.Now().Add(-age))
}
