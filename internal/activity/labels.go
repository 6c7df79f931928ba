package activity

import (
	"cmp"
	"strings"
	"sync/atomic"

	"github.com/cespare/xxhash/v2"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// A LabelSet is the pod, host, version and route of some records. It is immutable.
type LabelSet struct {
	logrecord.Labels
	// Hash stands for all the labels, and is not zero.
	Hash uint32
	// instance stands for the pod or host, which outlasts a restart of its process.
	instance uint32
}

const maxLabelBytes = 128

// LabelSets hands out label sets without making one for each record. The zero value
// is ready, and is safe for concurrent use.
type LabelSets struct {
	recent [4096]atomic.Pointer[LabelSet]
}

// Of returns nil if there are no labels.
func (all *LabelSets) Of(labels *logrecord.Labels) *LabelSet {
	var hash uint64
	for place := range labels {
		if value := labels[place].Value; value != "" {
			hash = finding.Mix(hash+uint64(place), xxhash.Sum64String(value))
		}
	}
	if hash == 0 {
		return nil
	}
	slot := &all.recent[hash>>16%uint64(len(all.recent))]
	if set := slot.Load(); set != nil && set.holds(labels) {
		return set
	}
	set := &LabelSet{Hash: uint32(hash>>32) | 1}
	for place, label := range labels {
		set.Labels[place] = logrecord.Label{Name: strings.Clone(shortLabel(label.Name)), Value: strings.Clone(shortLabel(label.Value))}
	}
	instance := cmp.Or(labels[logrecord.PodLabel].Value, labels[logrecord.HostLabel].Value, labels[logrecord.InstanceLabel].Value)
	set.instance = uint32(xxhash.Sum64String(instance))
	slot.Store(set)
	return set
}

func (s *LabelSet) holds(labels *logrecord.Labels) bool {
	for place := range labels {
		if s.Labels[place].Value != shortLabel(labels[place].Value) {
			return false
		}
	}
	return true
}

func shortLabel(text string) string {
	if len(text) <= maxLabelBytes {
		return text
	}
	return logtext.Truncate(text, maxLabelBytes)
}

// ID returns the hash of a set that may be nil, as a step of a sequence carries it.
func (s *LabelSet) ID() uint32 {
	if s == nil {
		return 0
	}
	return s.Hash
}

func (s *LabelSet) instanceID() uint32 {
	if s == nil {
		return 0
	}
	return s.instance
}
