package forward

import (
	"errors"
	"net"
	"slices"
	"time"

	"google.golang.org/grpc/status"
)

const (
	// maxSiftFailures in a row mean that the next consumer is down, or that most
	// records are bad. Finding one among a million takes twenty.
	maxSiftFailures = 32

	// A record is dropped once it has been refused this often between records that
	// were taken, and for as long as the Collector's exporters retry.
	strikesToDrop = 10
	timeToDrop    = 5 * time.Minute
)

// A suspect is records that are retried apart, so that they hold up no others.
type suspect struct {
	batch
	accepted int // the queue's count at the last attempt
	failures int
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
				tried = append(tried, o.retry(q, s, pace.stopping == nil)...)
			}
		}
		suspects = slices.Concat(waiting, tried)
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
	o.dropIfUnused(q)
	return all
}

// retry returns what is left of a suspect.
func (o *Outbox) retry(q *queue, s suspect, stopping bool) []suspect {
	accepted := o.acceptedCalls(q)
	othersPass := accepted > s.accepted
	rest, err := o.offer(q, s.batch)
	s.batch, s.accepted, s.failures = rest, accepted, s.failures+1
	switch {
	case rest == nil:
		return nil
	case q.ctx.Err() != nil:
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

	proven := othersPass && s.strikes >= strikesToDrop && time.Since(s.firstStrike) >= timeToDrop
	lastChance := stopping && s.strikes > 0 && s.failures >= quietAttempts
	if (proven || lastChance) && !isFromBackend(err) {
		o.drop(q, rest, "The next consumer keeps failing on one record while it takes others; the record is dropped", err)
		return nil
	}
	return []suspect{s}
}

// isFromBackend reports whether an error came over the network. A backend can be
// down for some records only, as with a limit on one stream, and that is an outage.
// The OTLP exporters turn HTTP answers into gRPC statuses too.
func isFromBackend(err error) bool {
	_, hasStatus := status.FromError(err)
	_, isNetwork := errors.AsType[net.Error](err)
	return hasStatus || isNetwork
}
