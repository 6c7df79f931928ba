package buffer

import (
	"cmp"
	"math/bits"
	"slices"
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

	restored bool
}

// Filter is a Bloom filter of fingerprints.
// It errs once in 200 times when it has 20 records.
type Filter [4]uint64

func bitOf(fingerprint uint32, word int) uint64 { return 1 << (fingerprint >> (8 + 6*word) % 64) }

func (f *Filter) add(fingerprint uint32) {
	for word := range f {
		f[word] |= bitOf(fingerprint, word)
	}
}

func (f *Filter) mayHave(fingerprint uint32) bool {
	for word := range f {
		if f[word]&bitOf(fingerprint, word) == 0 {
			return false
		}
	}
	return true
}

// isTelling reports whether it errs less than about one time in three, as with 90 records.
func (f *Filter) isTelling() bool { return bits.OnesCount64(f[0])+bits.OnesCount64(f[1]) <= 96 }

func closedKeyOf(s *Sequence) ClosedKey {
	key := ClosedKey{Hash: s.Hash ^ s.owner.salt, Ended: s.Cause == Ended || s.Cause == NextStart, Cut: s.Cut.End}
	for i := range s.Steps {
		step := &s.Steps[i]
		key.Time, key.Observed = cmp.Or(step.Time, key.Time), max(key.Observed, step.Observed)
		key.Records.add(step.Fingerprint)
	}
	return key
}

// inherit takes over the records of the key's last use, if the clock did not tick since.
func (k *ClosedKey) inherit(previous *ClosedKey) {
	if k.Time == 0 || k.Time != previous.Time {
		return
	}
	for word := range k.Records {
		k.Records[word] |= previous.Records[word]
	}
}

// divide returns the items that the closed sequence covers, and the others.
func (k *ClosedKey) divide(items []*Item, reopened, rereading bool) (old, rest []*Item) {
	if !slices.ContainsFunc(items, func(item *Item) bool { return k.covers(&item.Step, reopened, rereading) }) {
		return nil, items
	}
	for _, item := range items {
		if k.covers(&item.Step, reopened || len(rest) > 0, rereading) {
			old = append(old, item)
		} else {
			rest = append(rest, item)
		}
	}
	return old, rest
}

// covers reports whether a record is from the time of the closed sequence. Reopened
// says that the key is in use again, and rereading that a sender may be going over
// what came before a restart.
func (k *ClosedKey) covers(step *Step, reopened, rereading bool) bool {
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
	case rereading && (step.Time != 0 || !reopened) || step.is(NoTwin) || sameSighting(step.Observed, k.Observed):
		return true
	}
	return step.is(Ends) && !reopened && step.Time != 0
}

// closedKeys lets a key lapse after `retention`, so that it can be used anew, unless
// its sequence was cut: the rest may be stuck behind an outage of any length.
type closedKeys struct {
	retention time.Duration
	epoch     time.Time
	keys      recent[agedKey]
}

type agedKey struct {
	ClosedKey
	at time.Duration // since the epoch
}

func (c *closedKeys) add(key ClosedKey, now time.Time) {
	c.keys.put(key.Hash, agedKey{key, now.Sub(c.epoch)})
}

func (c *closedKeys) find(hash uint64, now time.Time) (ClosedKey, bool) {
	found, _ := c.keys.find(hash)
	if found == nil || !found.Cut && now.Sub(c.epoch)-found.at > c.retention {
		return ClosedKey{}, false
	}
	return found.ClosedKey, true
}

// Remember restores the key of a sequence that closed some time before the last
// run stopped.
func (b *Buffer) Remember(key ClosedKey, age time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	key.restored = true
	b.closedKeys.add(key, time.Now().Add(-age))
}
