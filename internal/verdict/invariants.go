package verdict

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
)

// edge stands for the start of a sequence before its first event, and for the
// end after its last.
const edge = grammar.Symbol(math.MaxUint32)

// A profile is what held in every normal sequence. An invariant's support is the
// number of sequences that could have broken it and did not.
type profile struct {
	events    []invariants // by event
	start     invariants
	sequences float64
	// scale makes the supports of a cross-validation fold comparable with those
	// of the whole training set.
	scale         float64
	unknownRarity float64
}

// invariants is what held in every normal sequence that has an event.
type invariants struct {
	seen float64 // sequences with the event
	// share is the event's highest share of sequences, overall or in one run,
	// so that an event taught by a single example is not rare.
	share        float64
	rarity       float64
	fewest, most bound
	successors   []successor
	usual        uint64  // a bit for each of the first 64 events that needs no look at successors
	erratic      bool    // it has too many successors to list
	surprises    float64 // successors that followed it only once
	partners     []partner
}

type bound struct {
	count   int32
	support float64
}

type successor struct {
	event  grammar.Symbol
	times  int
	taught bool // only picked samples took this step
}

type partner struct {
	event    grammar.Symbol
	holds    relation
	together float64 // sequences with both events
}

// A relation is a set of facts about an event's partner in one sequence.
type relation uint8

const (
	present      relation = 1 << iota
	sameCount             // it occurs as often as the event
	startsBefore          // it occurs before the event first does
	endsAfter             // it occurs after the event last does
	neverAfter            // it does not occur after the event first does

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

// knows reports whether a normal sequence had the event.
func (p *profile) knows(e grammar.Symbol) bool { return int(e) < len(p.events) && p.events[e].seen > 0 }

// strength turns a support into decades.
func (p *profile) strength(support float64) float64 {
	if support == 0 {
		return 0
	}
	return math.Log10(1 + support*p.scale)
}

// rarity turns an event's share of sequences into decades. An event that was
// never seen counts as half an occurrence.
func (p *profile) rarity(share float64) float64 {
	n := p.sequences * p.scale
	return math.Log10((n + 1) / (share*n + 0.5))
}
