package buffer

import (
	"slices"
	"time"
)

// replays knows a batch that goes over recent records again, as when an agent has
// restarted. One known record may be a twin, but two different ones in a row are not.
type replays struct {
	// recent has the records that could have twins. A new one displaces the one in its place.
	recent []sighting
	// goesOn is set if the last batch was a replay to its end.
	goesOn bool
	// restoredThrough is the latest Time that came from storage. Records up to then
	// may have left before the restart, so it says nothing that they are not known.
	restoredThrough int64
}

type sighting struct{ fingerprint, observed uint32 }

const recentSightings = 1 << 17

func (r *replays) placeOf(owner *tenantState, step *Step) *sighting {
	return &r.recent[(step.Fingerprint^uint32(owner.salt))%recentSightings]
}

func (r *replays) remember(owner *tenantState, chunk *Chunk) {
	for _, item := range chunk.Items {
		if chunk.Restored {
			r.restoredThrough = max(r.restoredThrough, item.Time)
		}
		if item.Time == 0 || item.Time%int64(time.Millisecond) != 0 {
			continue
		}
		if r.recent == nil {
			r.recent = make([]sighting, recentSightings)
		}
		*r.placeOf(owner, &item.Step) = sighting{item.Fingerprint, uint32(item.Observed)}
	}
}

// knows leaves out a retry, which its observed time gives away.
func (r *replays) knows(owner *tenantState, step *Step) bool {
	seen := r.placeOf(owner, step)
	return step.Time != 0 && seen.fingerprint == step.Fingerprint && (seen.observed != uint32(step.Observed) || step.Observed%wholeSecond == 0)
}

// mark takes a batch's records in order of arrival, and where its scopes begin. A
// replay comes before what is new, so it runs up to the last record that is known.
func (r *replays) mark(owner *tenantState, records []keyedRecord, scopes []int) {
	if r.recent == nil {
		return
	}
	if !r.goesOn && !slices.ContainsFunc(scopes, func(start int) bool { return r.beginsAsReplay(owner, records[start:]) }) {
		return
	}
	end := len(records)
	for end > 0 && !r.knows(owner, &records[end-1].Step) {
		end--
	}
	r.goesOn = end > 0 && len(records)-end <= 1 // the last may have been displaced
	for i := range records[:end] {
		if records[i].Time != 0 {
			records[i].Flags |= NoTwin
		}
	}
}

// beginsAsReplay looks past a few records, since some may have been displaced.
func (r *replays) beginsAsReplay(owner *tenantState, records []keyedRecord) bool {
	unknownLeft := 4
	var previous *Step
	for i := 0; i < len(records) && unknownLeft > 0; i++ {
		step := &records[i].Step
		switch {
		case !r.knows(owner, step):
			previous = nil
			if step.Time == 0 || step.Time > r.restoredThrough {
				unknownLeft--
			}
		case previous != nil && step.Fingerprint != previous.Fingerprint:
			return true
		default:
			previous = step
		}
	}
	return false
}
