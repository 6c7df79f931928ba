package scoring

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// Watch takes the records of an accepted batch. OtherSources is as in activity.Model.
func (all *Incidents) Watch(id tenant.ID, arrivals []buffer.Arrival, otherSources bool) {
	all.mu.Lock()
	defer all.mu.Unlock()
	now := time.Now()
	var t *tracker
	for i := range arrivals {
		a := &arrivals[i]
		isNew := a.Partition == nil || a.Partition.IsEmpty()
		if isNew && !all.AnnouncesPartitions || !isNew && a.Partition.Activity == nil {
			continue
		}
		if t == nil || t.partition != a.PartitionName {
			if t != nil {
				all.measure(t)
			}
			t = all.trackerOf(trackerKey{id, a.PartitionName}, a.Origin)
		}
		if isNew {
			t.Announce(a.PartitionName, &a.Record, now)
			continue
		}
		watched := a.Partition.Watched()
		watched.OtherSources = otherSources
		findings, incidentID := t.Watch(watched, &a.Record, now)
		if len(findings) > 0 {
			t.latest = a.Origin
		}
		if incidentID != "" && !all.Silent {
			t.resourceOf(incidentID).narrow([]*origin.Origin{a.Origin})
		}
		t.noteOrigin(a)
	}
	if t != nil {
		all.measure(t)
		all.shedIfFull()
	}
}

// noteOrigin keeps what the resources of all records share. An incident about what is
// absent has no records, and is routed by that.
func (t *tracker) noteOrigin(a *buffer.Arrival) {
	if t.shared == nil {
		t.shared = newCommonResource(a.Origin)
	} else if a.Origin.ResourceHash() != t.shared.lastHash {
		t.shared.narrow([]*origin.Origin{a.Origin})
	}
}

// Interrupt says that a tenant's records could not come in, so that nobody is silent.
func (all *Incidents) Interrupt(id tenant.ID) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if flow := all.flows[id]; flow != nil {
		flow.Interrupt()
	}
}
