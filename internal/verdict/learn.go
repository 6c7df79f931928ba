package verdict

import (
	"cmp"
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
)

const (
	// An event with this many successors has no invariant of what comes next.
	maxSuccessors = 9
	// Each event is compared with maxPartners others, chosen among partnerWindow
	// on either side of it, so that a check costs in proportion to the sequence.
	maxPartners   = 16
	partnerWindow = 64
	// Invariants of pairs seen less often than this are too weak to be worth checking.
	minPairSupport = 5
)

// newProfile learns the invariants of samples, which stand for a training set
// whose mass is fullMass.
func newProfile(samples []Sample, events int, fullMass float64, constants *Constants) *profile {
	p := &profile{Constants: constants, events: make([]invariants, events)}
	p.start.sequences, p.start.seen = totalCount(samples), totalMass(samples)
	p.scale = fullMass / p.start.seen
	t := newTally(events)
	p.learnCounts(samples, t)

	// Where there is room for only some partners or successors, the commonest sequences choose.
	commonestFirst := slices.Clone(samples)
	slices.SortStableFunc(commonestFirst, func(a, b Sample) int { return cmp.Compare(b.mass(), a.mass()) })
	p.learnSuccessors(commonestFirst)
	p.learnPairs(commonestFirst, t)
	p.unknownRarity = p.rarity(0)
	for e := range p.events {
		p.events[e].rarity = p.rarity(p.events[e].share)
	}
	p.learnExcuses(samples, t)
	return p
}

// asException is what a sample counts for against an invariant. One that a person
// picked ends it.
func (s *Sample) asException() float64 {
	if s.picked {
		return math.Inf(1)
	}
	return s.mass()
}

func (p *profile) learnCounts(samples []Sample, t *tally) {
	sizes := runSizes(samples)
	type runMass struct {
		run  int
		mass float64
	}
	latest := make([]runMass, len(p.events))
	// Here exceptions is what the sequences with a count would count for as such.
	histograms := make([][]bound, len(p.events))
	for i := range samples {
		s := &samples[i]
		t.take(s.Events)
		p.records += s.mass() * float64(len(s.Events))
		p.events[s.Events[0]].opened += s.mass()
		for _, e := range t.distinct {
			h := &p.events[e]
			h.onlyTaught = s.picked && (h.onlyTaught || h.sequences == 0)
			h.sequences += s.Count
			h.seen += s.mass()
			// Samples come in the order of their runs.
			if latest[e].run != s.Run {
				latest[e] = runMass{run: s.Run}
			}
			latest[e].mass += s.mass()
			h.share = max(h.share, latest[e].mass/float64(sizes[s.Run]))

			count := t.of[e].count
			h.records += s.mass() * float64(count)
			at, found := slices.BinarySearchFunc(histograms[e], count, func(b bound, count int32) int { return cmp.Compare(b.count, count) })
			if !found {
				histograms[e] = slices.Insert(histograms[e], at, bound{count: count})
			}
			histograms[e][at].support += s.mass()
			histograms[e][at].exceptions += s.asException()
		}
	}
	for e, histogram := range histograms {
		h := &p.events[e]
		h.fewest = bounds(histogram, p.tolerance()*h.seen)
		slices.Reverse(histogram)
		h.most = bounds(histogram, p.tolerance()*h.seen)
	}
}

// bounds walks a histogram inwards from one end, for as long as the counts that
// it leaves outside are tolerated.
func bounds(histogram []bound, tolerated float64) []bound {
	var all []bound
	outside := 0.0
	for _, bar := range histogram {
		if outside > tolerated {
			break
		}
		all = append(all, bound{bar.count, bar.support, outside})
		outside += bar.exceptions
	}
	return all
}

func (p *profile) learnSuccessors(samples []Sample) {
	for i := range samples {
		s, previous := &samples[i], &p.start
		for _, e := range s.Events {
			previous.follow(e, s)
			previous = &p.events[e]
		}
		previous.follow(edge, s)
	}
	p.markUsual(&p.start)
	for e := range p.events {
		p.markUsual(&p.events[e])
	}
}

func (h *invariants) follow(next grammar.Symbol, s *Sample) {
	switch known := h.successor(next); {
	case known != nil:
		known.times += s.Count
		known.mass += s.mass()
		known.taught = known.taught && s.picked
	case len(h.successors) < maxSuccessors:
		h.successors = append(h.successors, successor{next, s.Count, s.mass(), s.picked})
	default:
		h.surprises += s.asException()
	}
}

func (p *profile) markUsual(h *invariants) {
	for _, s := range h.successors {
		if s.times == 1 {
			h.surprises += s.mass
		}
		if !s.taught && s.mass > p.tolerance()*h.seen {
			h.usual |= 1 << s.event
		}
	}
	if h.isErratic() {
		h.usual = math.MaxUint64
	}
}

func (h *invariants) isErratic() bool { return len(h.successors) == maxSuccessors }

// learnPairs takes each event's partners from the first sequence that has it,
// and keeps the relations that have few exceptions.
func (p *profile) learnPairs(samples []Sample, t *tally) {
	chosen := make([]bool, len(p.events))
	for i := range samples {
		s := &samples[i]
		t.take(s.Events)
		for at, e := range t.distinct {
			h := &p.events[e]
			if h.seen < minPairSupport {
				continue
			}
			if !chosen[e] {
				chosen[e], h.partners = true, p.choosePartners(t.distinct, at)
			}
			for j := range h.partners {
				partner := &h.partners[j]
				partner.observe(relate(t.of[e], t.of[partner.event]), s, p.tolerance()*h.seen)
			}
			h.partners = slices.DeleteFunc(h.partners, func(partner partner) bool { return partner.holds == 0 })
		}
	}
	for e := range p.events {
		h := &p.events[e]
		for j := range h.partners {
			h.partners[j].dropBroken(p.tolerance() * h.partners[j].together)
		}
		h.partners = slices.DeleteFunc(h.partners, func(partner partner) bool { return partner.holds == 0 || partner.together < minPairSupport })
	}
}

func (p *partner) observe(held relation, s *Sample, tolerated float64) {
	if held&present != 0 {
		p.together += s.mass()
	}
	broken := p.holds &^ held
	if broken == 0 {
		return
	}
	for i := range p.exceptions {
		if broken>>i&1 != 0 {
			p.exceptions[i] += float32(s.asException())
		}
	}
	p.dropBroken(tolerated)
}

func (p *partner) dropBroken(tolerated float64) {
	for i, exceptions := range p.exceptions {
		if float64(exceptions) > tolerated {
			p.holds &^= 1 << i
		}
	}
}

// choosePartners prefers events that are about as common as distinct[at], since
// they are the likeliest to come and go with it, and then the nearest.
func (p *profile) choosePartners(distinct []grammar.Symbol, at int) []partner {
	type candidate struct {
		event      grammar.Symbol
		unlikeness float64
	}
	best := make([]candidate, 0, maxPartners+1)
	seen := p.events[distinct[at]].seen
	for distance := 1; distance <= partnerWindow; distance++ {
		for _, i := range [...]int{at - distance, at + distance} {
			if i < 0 || i >= len(distinct) {
				continue
			}
			other := p.events[distinct[i]].seen
			c, rank := candidate{distinct[i], max(other, seen) / min(other, seen)}, len(best)
			for rank > 0 && best[rank-1].unlikeness > c.unlikeness {
				rank--
			}
			if rank < maxPartners {
				best = slices.Insert(best, rank, c)[:min(len(best)+1, maxPartners)]
			}
		}
	}
	partners := make([]partner, len(best))
	for i, c := range best {
		partners[i] = partner{event: c.event, holds: everyRelation}
	}
	return partners
}
