package verdict

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
)

// edge stands for the start of a sequence before its first event, and for the
// end after its last.
const edge = grammar.Symbol(math.MaxUint32)

// A profile is what held in all healthy sequences, or in all but a few. An
// invariant's support is the number of sequences that could have violated it and
// did not, and its exceptions are those that did. Both are sums of weights.
type profile struct {
	*Constants
	events []invariants // by event
	start  invariants
	// scale makes the supports of a cross-validation fold comparable with those
	// of the whole training set.
	scale         float64
	records       float64 // of all events, by weight
	unknownRarity float64
	excuses       map[rule]excuse
}

// invariants is what is known of the sequences that have an event.
type invariants struct {
	sequences int     // with the event, suspected faults included
	seen      float64 // their weight
	records   float64 // of the event in them, by weight
	// share is the event's highest share of sequences in one run, so that an event
	// taught by a single example is not rare.
	share  float64
	rarity float64
	// onlyTaught is set if only picked samples have it.
	onlyTaught   bool
	opened       float64 // sequences that begin with it
	fewest, most []bound // on its count; the loosest, which has no exception, is first
	successors   []successor
	usual        uint64  // a bit for each of the first 64 events that may follow with nothing to note
	surprises    float64 // how often what followed was a one-off, or too rare to list
	partners     []partner
}

type bound struct {
	count               int32
	support, exceptions float64
}

type successor struct {
	event  grammar.Symbol
	times  int
	mass   float64
	taught bool // only picked samples went this way
}

type partner struct {
	event      grammar.Symbol
	holds      relation
	together   float64 // sequences with both events
	exceptions [numRelations]float32
}

// A relation is a set of facts about an event's partner in one sequence.
type relation uint8

const (
	present      relation = 1 << iota
	sameCount             // it occurs as often as the event
	startsBefore          // it occurs before the event first does
	endsAfter             // it occurs after the event last does
	neverAfter            // it does not occur after the event first does

	numRelations  = iota
	everyRelation = present | sameCount | startsBefore | endsAfter | neverAfter
)

func relate(event, partner occurrence) relation {
	if partner.count == 0 {
		return neverAfter
	}
	r := present
	if partner.count == event.count {
		r |= sameCount
	}
	if partner.first < event.first {
		r |= startsBefore
	}
	if partner.last > event.last {
		r |= endsAfter
	}
	if partner.last < event.first {
		r |= neverAfter
	}
	return r
}

// fewestExceptions returns those of the firmest of some relations.
func (p *partner) fewestExceptions(among relation) float64 {
	fewest := math.Inf(1)
	for i, exceptions := range p.exceptions {
		if among>>i&1 != 0 {
			fewest = min(fewest, float64(exceptions))
		}
	}
	return fewest
}

// successor returns the entry for an event, or nil if it is not among those listed.
func (h *invariants) successor(next grammar.Symbol) *successor {
	for i := range h.successors {
		if h.successors[i].event == next {
			return &h.successors[i]
		}
	}
	return nil
}

// leadsTo reports whether healthy sequences may go from this event to another.
func (h *invariants) leadsTo(next grammar.Symbol) bool {
	s := h.successor(next)
	if s == nil {
		return h.isErratic()
	}
	return s.mass >= 0.5
}

// oftenLeads reports whether a step from one event to the next is more than an exception.
func (p *profile) oftenLeads(from *invariants, next grammar.Symbol) bool {
	step := from.successor(next)
	return step != nil && step.mass > p.tolerance()*from.seen
}

// opens reports whether most sequences that have the event begin with it.
func (h *invariants) opens() bool { return 2*h.opened > h.seen }

// knows reports whether a training sequence had the event.
func (p *profile) knows(e grammar.Symbol) bool {
	return int(e) < len(p.events) && p.events[e].sequences > 0
}

// of returns the invariants of a known event, or of the start.
func (p *profile) of(e grammar.Symbol) *invariants {
	if e == edge {
		return &p.start
	}
	return &p.events[e]
}

// context returns the rarest event that comes before an event in nearly all of its
// sequences, or else the start. Only sequences with it have a chance of the event.
func (p *profile) context(e grammar.Symbol) grammar.Symbol { return p.contextAmong(e, nil) }

// contextAmong chooses among the events of a tallied sequence, if one is given. A
// release may have reworded the usual context.
func (p *profile) contextAmong(e grammar.Symbol, t *tally) grammar.Symbol {
	context, own := edge, &p.events[e]
	for _, partner := range own.partners {
		other := &p.events[partner.event]
		// A proxy's line may tell the outcome and yet have the first time. Any commoner companion then stands in.
		leads := partner.holds&startsBefore != 0 || own.opens() && partner.holds&present != 0 && other.sequences >= 2*own.sequences
		if leads && (t == nil || t.of[partner.event].count > 0) && other.sequences < p.of(context).sequences {
			context = partner.event
		}
	}
	return context
}

// rarity turns an event's share of sequences into decades. An event that was
// never seen counts as half an occurrence.
func (p *profile) rarity(share float64) float64 {
	n := p.start.seen * p.scale
	return math.Log10((n + 1) / (share*n + 0.5))
}
