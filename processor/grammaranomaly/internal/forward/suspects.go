package forward

import (
	"slices"
	"time"
)

const (
	// maxSiftFailures in a row mean that the next consumer is down, or that most
	// records are bad. Finding one among a million takes twenty.
	maxSiftFailures = 32

	// A record counts as bad once it has been refused this often between records that
	// were taken, and for as long as the Collector's exporters retry. That is no proof,
	// since a slow queue can do the same, so it is still kept while there is room.
	strikesToBeBad = 10
	timeToBeBad    = 5 * time.Minute
)

// A suspect is records that are retried apart, so that they hold up no others.
type suspect struct {
	batch
	accepted int   // the queue's count at the last attempt
	err      error // of the last attempt
	// strikes counts the refusals of a single record while others were taken.
	strikes     int
	firstStrike time.Time
}

// sift halves what is refused until the rest has left.
func (o *Outbox) sift(q *queue, b batch) {
	failures := 0
	for pieces := []batch{b}; len(pieces) > 0; {
		piece := pieces[len(pieces)-1]
		pieces = pieces[:len(pieces)-1]
		if failures == maxSiftFailures {
			o.setAside(q, piece, 0)
			continue
		}
		rest, _ := o.offer(q, piece)
		failures++
		switch {
		case rest == nil:
			failures = 0
		case rest.records() == 1:
			o.setAside(q, rest, 1)
		default:
			first, second := rest.split(rest.records() / 2)
			pieces = append(pieces, second, first)
		}
	}
}

func (o *Outbox) setAside(q *queue, b batch, strikes int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	q.suspects = append(q.suspects, suspect{batch: b, accepted: q.accepted, strikes: strikes, firstStrike: time.Now()})
	q.badRecords += strikes
	if !q.watched {
		q.watched = true
		go o.watch(q)
	}
}

func (o *Outbox) hasBadRecords(q *queue) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return q.badRecords > 0
}

func (o *Outbox) acceptedCalls(q *queue) int {
	o.mu.Lock()
	defer o.mu.Unlock()
	return q.accepted
}

// watch retries the suspects in rounds, until there are none.
func (o *Outbox) watch(q *queue) {
	pace := o.newPace()
	for suspects := o.gatherSuspects(q, nil); len(suspects) > 0; suspects = o.gatherSuspects(q, suspects) {
		pace.wait()
		var waiting, tried []suspect
		for _, s := range suspects {
			// While nothing passes, one attempt a round is enough to see the end of an outage.
			if len(tried) > 0 && s.accepted == o.acceptedCalls(q) && pace.stopping != nil {
				waiting = append(waiting, s)
			} else {
				tried = append(tried, o.retry(q, s)...)
			}
		}
		suspects = o.makeRoom(q, slices.Concat(waiting, tried), pace.stopping == nil)
	}
}

// gatherSuspects adds the new suspects to the old. If there are none, the watch is over.
func (o *Outbox) gatherSuspects(q *queue, old []suspect) []suspect {
	o.mu.Lock()
	defer o.mu.Unlock()
	all := slices.Concat(old, q.suspects)
	q.suspects, q.watched, q.badRecords = nil, len(all) > 0, 0
	for _, s := range all {
		q.badRecords += min(s.strikes, 1)
	}
	o.weigh(q, all)
	o.dropIfUnused(q)
	return all
}

// retry returns what is left of a suspect.
func (o *Outbox) retry(q *queue, s suspect) []suspect {
	accepted := o.acceptedCalls(q)
	othersPass := accepted > s.accepted
	rest, err := o.offer(q, s.batch)
	s.batch, s.accepted, s.err = rest, accepted, err
	switch {
	case rest == nil:
		return nil
	case o.trying.Err() != nil:
		o.finish(rest, false)
		return nil
	case othersPass && rest.records() > 1:
		first, second := rest.split(rest.records() / 2)
		return []suspect{{batch: first, accepted: accepted}, {batch: second, accepted: accepted}}
	case othersPass && s.strikes == 0:
		s.strikes, s.firstStrike = 1, time.Now()
	case othersPass:
		s.strikes++
	}
	return []suspect{s}
}

// weigh notes the memory that a queue's suspects keep, which is that of their whole parcels.
func (o *Outbox) weigh(q *queue, suspects []suspect) {
	bytes, counted := 0, map[*Parcel]bool{}
	for _, s := range suspects {
		for _, span := range s.batch {
			if !counted[span.parcel] {
				counted[span.parcel] = true
				bytes += span.parcel.memory()
			}
		}
	}
	o.suspectBytes, q.suspectBytes = o.suspectBytes+bytes-q.suspectBytes, bytes
}

// makeRoom drops bad records, oldest first, as far as the suspects take more room than
// they may. At a shutdown without storage, there is none left for them.
func (o *Outbox) makeRoom(q *queue, suspects []suspect, stopping bool) []suspect {
	o.mu.Lock()
	o.weigh(q, suspects)
	excess := o.suspectBytes - o.SuspectBytes
	o.mu.Unlock()
	if excess <= 0 && !stopping || stopping && o.Durable {
		return suspects
	}

	slices.SortStableFunc(suspects, func(a, b suspect) int { return a.firstStrike.Compare(b.firstStrike) })
	return slices.DeleteFunc(suspects, func(s suspect) bool {
		isBad := s.strikes >= strikesToBeBad && time.Since(s.firstStrike) >= timeToBeBad && !isBackPressure(s.err)
		if !isBad || excess <= 0 && !stopping {
			return false
		}
		excess -= s.batch[0].parcel.memory()
		o.drop(q, s.batch, "The next consumer keeps failing on one record while it takes others, and there is no room to keep it; the record is dropped", s.err)
		return true
	})
}
