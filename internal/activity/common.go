package activity

import (
	"math"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// labelCounts is where a source's plain records have lately come from.
type labelCounts struct {
	byHash map[uint32]*labelCount
	latest *labelCount
	// running is the instances that wrote lately, as counted at countedAt.
	running   float64
	countedAt int64
}

type labelCount struct {
	set     *LabelSet
	records float64
	last    int64
}

const (
	maxLabelSets = 2048
	// MaxCommon is the most labels that Common returns.
	MaxCommon = 3
)

// add returns how many label sets are new.
func (c *labelCounts) add(set *LabelSet, at int64, isPlain, hasRoom bool) (added int) {
	if set == nil {
		return 0
	}
	if c.latest == nil || c.latest.set.Hash != set.Hash {
		if c.latest = c.byHash[set.Hash]; c.latest == nil {
			if !hasRoom || len(c.byHash) >= maxLabelSets {
				return 0
			}
			if c.byHash == nil {
				c.byHash = map[uint32]*labelCount{}
			}
			c.latest, c.countedAt, added = &labelCount{set: set}, 0, 1
			c.byHash[set.Hash] = c.latest
		}
	}
	c.latest.last = at
	if isPlain {
		c.latest.records++
	}
	return added
}

// instances returns how many have written within a slot, as training counted them.
func (c *labelCounts) instances(now int64) float64 {
	if now-c.countedAt > int64(time.Minute) {
		seen := map[uint32]struct{}{}
		for _, count := range c.byHash {
			if now-count.last <= int64(Slot) {
				seen[count.set.instance] = struct{}{}
			}
		}
		c.running, c.countedAt = float64(max(1, len(seen))), now
	}
	return c.running
}

// sweep lets the counts fade, and returns how many are left. It comes once a minute.
func (c *labelCounts) sweep(now int64) int {
	c.latest = nil
	for hash, count := range c.byHash {
		if count.records *= 0.75; now-count.last > int64(Slot) {
			delete(c.byHash, hash)
		}
	}
	return len(c.byHash)
}

// LabelsOf returns the labels that a step of a source has the hash of, or nil.
func (w *Watcher) LabelsOf(source string, hash uint32) *LabelSet {
	if s := w.sources[sourceName(source)]; s != nil && s.labels.byHash[hash] != nil {
		return s.labels.byHash[hash].set
	}
	return nil
}

// Common returns, as name=value, the labels that nearly all the affected records of a
// source have, and that its other records have far less often.
func (w *Watcher) Common(source string, affected map[*LabelSet]float64) (common []string) {
	const (
		nearlyAll, notMost = 0.9, 0.7
		// So many decades must stand against chance. One record gives at most this many.
		decades, decadesEach = 4, 1
	)
	s := w.sources[sourceName(source)]
	if s == nil {
		return nil
	}
	for place := range logrecord.LabelCount {
		var total float64
		var top logrecord.Label
		counts := map[logrecord.Label]float64{}
		for set, records := range affected {
			total += records
			if set != nil && set.Labels[place].Value != "" {
				label := set.Labels[place]
				if counts[label] += records; counts[label] > counts[top] {
					top = label
				}
			}
		}
		var same, all float64
		for _, count := range s.labels.byHash {
			if value := count.set.Labels[place].Value; value != "" {
				if all += count.records; value == top.Value {
					same += count.records
				}
			}
		}
		if w.Vocabulary.Ignores(top.Name) {
			continue
		}
		share := (same + 1) / (all + 1)
		if counts[top] >= nearlyAll*total && share <= notMost && counts[top]*min(decadesEach, -math.Log10(share)) >= decades && len(common) < MaxCommon {
			common = append(common, top.Name+"="+top.Value)
		}
	}
	return common
}
