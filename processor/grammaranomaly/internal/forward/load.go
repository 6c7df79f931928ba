package forward

import (
	"cmp"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// maxOvertaking is how far, in the logs' time, the calls that are under way together may
// be apart. A backend may refuse lines that are far behind their stream's newest.
const maxOvertaking = pcommon.Timestamp(10 * time.Minute)

// A load is the parcels that one sender has taken from a queue.
type load struct {
	parcels []*Parcel
	records int
	periods map[origin.Instance]period // nil until they are needed
}

type period struct{ first, last pcommon.Timestamp }

// nextLoad returns about a batch's worth of parcels. One with a call under way goes alone.
func (q *queue) nextLoad(maxRecords int) *load {
	first := q.parcels[0]
	n, records, bytes := 1, len(first.Records), first.bytes()
	for _, parcel := range q.parcels[1:] {
		more := parcel.bytes()
		if records+len(parcel.Records) > maxRecords || bytes+more > MaxBatchBytes || parcel.Call != nil || first.Call != nil {
			break
		}
		n, records, bytes = n+1, records+len(parcel.Records), bytes+more
	}
	return &load{parcels: slices.Clone(q.parcels[:n]), records: records}
}

// plan keeps our own records apart, and behind the records that they tell of.
func (l *load) plan(maxRecords int) []batch {
	isOwn := func(p *Parcel) bool { return p.Own }
	if !slices.ContainsFunc(l.parcels, isOwn) {
		return plan(l.parcels, maxRecords)
	}
	theirs := slices.DeleteFunc(slices.Clone(l.parcels), isOwn)
	ours := slices.DeleteFunc(slices.Clone(l.parcels), func(p *Parcel) bool { return !p.Own })
	return slices.Concat(plan(theirs, maxRecords), plan(ours, maxRecords))
}

// overtakes reports whether some instance's records are far ahead of those in an earlier load.
func (l *load) overtakes(earlier *load) bool {
	behind := earlier.measure()
	for instance, ahead := range l.measure() {
		if other, ok := behind[instance]; ok && ahead.last > other.first+maxOvertaking {
			return true
		}
	}
	return false
}

func (l *load) measure() map[origin.Instance]period {
	if l.periods != nil {
		return l.periods
	}
	l.periods = map[origin.Instance]period{}
	for _, parcel := range l.parcels {
		if parcel.Own {
			continue
		}
		// A resource's records are about in order, so the ends of each run will do.
		records := parcel.Records
		for i, record := range records {
			if 0 < i && i < len(records)-1 && records[i-1].Origin == record.Origin && records[i+1].Origin == record.Origin {
				continue
			}
			if at := parcel.stamp(i); at != 0 {
				known := l.periods[record.Origin.Instance()]
				l.periods[record.Origin.Instance()] = period{min(cmp.Or(known.first, at), at), max(known.last, at)}
			}
		}
	}
	return l.periods
}
