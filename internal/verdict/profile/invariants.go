// Package profile learns what holds in healthy sequences: how common each event is, and
// the invariants of its count, its companions and its successors. Every kind of
// evidence may consult it. It also weighs the training sequences (screen.go).
package profile

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
)

// Edge stands for the start of a sequence before its first event, and for the
// end after its last.
const Edge = grammar.Symbol(math.MaxUint32)

// A Profile is what held in all healthy sequences, or in all but a few. An
// invariant's support is the number of sequences that could have violated it and
// did not, and its exceptions are those that did. Both are sums of weights.
type Profile struct {
	*Constants
	Events []Invariants // by event
	Start  Invariants
	// scale makes the supports of a cross-validation fold comparable with those
	// of the whole training set.
	scale         float64
	Records       float64 // of all events, by weight
	unknownRarity float64
	excuses       map[Rule]excuse
}

// Invariants is what is known of the sequences that have an event.
type Invariants struct {
	Sequences int     // with the event, suspected faults included
	Seen      float64 // their weight
	records   float64 // of the event in them, by weight
	// Share is the event's highest share of sequences in one run, so that an event
	// taught by a single example is not rare.
	Share  float64
	Rarity float64
	// OnlyTaught is set if only picked samples have it.
	OnlyTaught   bool
	opened       float64 // sequences that begin with it
	fewest, Most []bound // on its count; the loosest, which has no exception, is first
	Successors   []successor
	usual        uint64  // a bit for each of the first 64 events that may follow with nothing to note
	surprises    float64 // how often what followed was a one-off, or too rare to list
	Partners     []Partner
}

type bound struct {
	Count               int32
	support, exceptions float64
}

type successor struct {
	Event  grammar.Symbol
	times  int
	mass   float64
	taught bool // only picked samples went this way
}

// A Partner is an event that keeps some relations to another.
type Partner struct {
	Event      grammar.Symbol
	Holds      relation
	Together   float64 // sequences with both events
	exceptions [numRelations]float32
}

// A relation is a set of facts about an event's partner in one sequence.
type relation uint8

// The relations.
const (
	Present      relation = 1 << iota
	sameCount             // it occurs as often as the event
	startsBefore          // it occurs before the event first does
	endsAfter             // it occurs after the event last does
	neverAfter            // it does not occur after the event first does

	numRelations  = iota
	everyRelation = Present | sameCount | startsBefore | endsAfter | neverAfter
)

func relate(event, partner Occurrence) relation {
	if partner.Count == 0 {
		return neverAfter
	}
	r := Present
	if partner.Count == event.Count {
		r |= sameCount
	}
	if partner.First < event.First {
		r |= startsBefore
	}
	if partner.Last > event.Last {
		r |= endsAfter
	}
	if partner.Last < event.First {
		r |= neverAfter
	}
	return r
}

// fewestExceptions returns those of the firmest of some relations.
func (p *Partner) fewestExceptions(among relation) float64 {
	fewest := math.Inf(1)
	for i, exceptions := range p.exceptions {
		if among>>i&1 != 0 {
			fewest = min(fewest, float64(exceptions))
		}
	}
	return fewest
}

// successor returns the entry for an event, or nil if it is not among those listed.
func (h *Invariants) successor(next grammar.Symbol) *successor {
	for i := range h.Successors {
		if h.Successors[i].Event == next {
			return &h.Successors[i]
		}
	}
	return nil
}

// LeadsTo reports whether healthy sequences may go from this event to another.
func (h *Invariants) LeadsTo(next grammar.Symbol) bool {
	s := h.successor(next)
	if s == nil {
		return h.isErratic()
	}
	return s.mass >= 0.5
}

// OftenLeads reports whether a step from one event to the next is more than an exception.
func (p *Profile) OftenLeads(from *Invariants, next grammar.Symbol) bool {
	step := from.successor(next)
	return step != nil && step.mass > p.Tolerance()*from.Seen
}

// IsUsualStep reports whether nothing is to be said against a step from one event, or the start, to the next.
func (p *Profile) IsUsualStep(from, next grammar.Symbol) bool {
	h := p.Of(from)
	if h.usual>>next&1 != 0 || h.isErratic() {
		return true
	}
	step := h.successor(next)
	return step != nil && (step.taught || step.mass > p.Tolerance()*h.Seen)
}

// Opens reports whether most sequences that have the event begin with it.
func (h *Invariants) Opens() bool { return 2*h.opened > h.Seen }

// Knows reports whether a training sequence had the event.
func (p *Profile) Knows(e grammar.Symbol) bool {
	return int(e) < len(p.Events) && p.Events[e].Sequences > 0
}

// Of returns the invariants of a known event, or of the start.
func (p *Profile) Of(e grammar.Symbol) *Invariants {
	if e == Edge {
		return &p.Start
	}
	return &p.Events[e]
}

// Context returns the rarest event that comes before an event in nearly all of its
// sequences, or else the start. Only sequences with it have a chance of the event.
func (p *Profile) Context(e grammar.Symbol) grammar.Symbol { return p.ContextAmong(e, nil) }

// ContextAmong chooses among the events of a tallied sequence, if one is given. A
// release may have reworded the usual context.
func (p *Profile) ContextAmong(e grammar.Symbol, t *Tally) grammar.Symbol {
	context, own := Edge, &p.Events[e]
	for _, partner := range own.Partners {
		other := &p.Events[partner.Event]
		// A proxy's line may tell the outcome and yet have the first time. Any commoner companion then stands in.
		leads := partner.Holds&startsBefore != 0 || own.Opens() && partner.Holds&Present != 0 && other.Sequences >= 2*own.Sequences
		if leads && (t == nil || t.Of[partner.Event].Count > 0) && other.Sequences < p.Of(context).Sequences {
			context = partner.Event
		}
	}
	return context
}

// rarity turns an event's share of sequences into decades. An event that was
// never seen counts as half an occurrence.
func (p *Profile) rarity(share float64) float64 {
	n := p.Start.Seen * p.scale
	return calibration.Decades(n, share*n, 0.5)
}
