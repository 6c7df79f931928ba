package buffer

import (
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// ClosedKey is what is remembered of a closed sequence's key.
type ClosedKey struct {
	// Hash stands for the tenant, the partition, the key and the window.
	Hash uint64
	sequence.Closed
	// Ended is set if end_when or the next start_when closed the sequence.
	Ended bool
	// Cut is set if we closed it while more was to be expected.
	Cut bool

	restored bool
}

// divide returns the items that the closed sequence covers, and the others.
func (k *ClosedKey) divide(items []*Item, reopened, rereading bool) (old, rest []*Item) {
	if !slices.ContainsFunc(items, func(item *Item) bool { return k.Covers(&item.Step, reopened, rereading) }) {
		return nil, items
	}
	for _, item := range items {
		if k.Covers(&item.Step, reopened || len(rest) > 0, rereading) {
			old = append(old, item)
		} else {
			rest = append(rest, item)
		}
	}
	return old, rest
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
