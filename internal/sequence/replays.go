package sequence

import "slices"

// Replays knows a batch that goes over recent records again, as when an agent has
// restarted. One known record may be a twin, but two different ones in a row are not.
// A salt keeps the records of tenants apart. The zero value is ready.
type Replays struct {
	// recent has the records that could have twins. A new one displaces the one in its place.
	recent []recentRecord
	// goesOn is set if the last batch was a replay to its end.
	goesOn bool
	// restoredThrough is the latest Time that came from storage. Records up to then
	// may have left before the restart, so it says nothing that they are not known.
	restoredThrough int64
}

type recentRecord struct{ fingerprint, observed uint32 }

const recentRecords = 1 << 17

func (r *Replays) placeOf(salt uint64, step *Step) *recentRecord {
	return &r.recent[(step.Fingerprint^uint32(salt))%recentRecords]
}

// Remember takes a record that has been accepted.
func (r *Replays) Remember(salt uint64, step *Step) {
	if step.Is(Restored) {
		r.restoredThrough = max(r.restoredThrough, step.Time)
	}
	if step.Time == 0 || tellsRecordsApart(step.Time) {
		return
	}
	if r.recent == nil {
		r.recent = make([]recentRecord, recentRecords)
	}
	*r.placeOf(salt, step) = recentRecord{step.Fingerprint, uint32(step.Observed)}
}

// knows leaves out a retry, which its observed time gives away.
func (r *Replays) knows(salt uint64, step *Step) bool {
	seen := r.placeOf(salt, step)
	return step.Time != 0 && seen.fingerprint == step.Fingerprint && (seen.observed != uint32(step.Observed) || !hasFraction(step.Observed))
}

// Mark gives NoTwin to the records of a batch that are a replay. It takes them in order
// of arrival, and where their scopes begin. A replay comes before what is new, so it
// runs up to the last record that is known.
func (r *Replays) Mark(salt uint64, records int, step func(int) *Step, scopes []int) {
	if r.recent == nil {
		return
	}
	if !r.goesOn && !slices.ContainsFunc(scopes, func(start int) bool { return r.beginsAsReplay(salt, start, records, step) }) {
		return
	}
	end := records
	for end > 0 && !r.knows(salt, step(end-1)) {
		end--
	}
	r.goesOn = end > 0 && records-end <= 1 // the last may have been displaced
	for i := range end {
		if step(i).Time != 0 {
			step(i).Flags |= NoTwin
		}
	}
}

// beginsAsReplay looks past a few records, since some may have been displaced.
func (r *Replays) beginsAsReplay(salt uint64, from, to int, at func(int) *Step) bool {
	unknownLeft := 4
	var previous *Step
	for i := from; i < to && unknownLeft > 0; i++ {
		switch step := at(i); {
		case !r.knows(salt, step):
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
