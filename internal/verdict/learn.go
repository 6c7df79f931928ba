package verdict

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
)

const (
	// An event with more successors than this has no invariant of what comes next.
	maxSuccessors = 8
	// Each event is compared with maxPartners others, chosen among partnerWindow
	// on either side of it, so that a check costs in proportion to the sequence.
	maxPartners   = 16
	partnerWindow = 64
	// Invariants of pairs seen less often than this are too weak to be worth checking.
	minPairSupport = 5
)

// newProfile learns the invariants of samples that stand for fullSize sequences.
func newProfile(samples []Sample, events, fullSize int) *profile {
	p := &profile{events: make([]invariants, events), sequences: float64(totalCount(samples))}
	p.scale = float64(fullSize) / p.sequences
	p.start.seen = p.sequences
	t := newTally(events)
	p.learnSingly(samples, t)
	p.learnPairs(samples, t)
	p.unknownRarity = p.rarity(0)
	p.start.markUsual()
	for e := range p.events {
		h := &p.events[e]
		h.rarity = p.rarity(h.share)
		h.markUsual()
	}
	return p
}

func (p *profile) learnSingly(samples []Sample, t *tally) {
	sizes := runSizes(samples)
	type runCount struct{ run, sequences int }
	latest := make([]runCount, len(p.events))
	for _, s := range samples {
		t.take(s.Events)
		weight := float64(s.Count)
		for _, e := range t.distinct {
			h, count := &p.events[e], t.of[e].count
			h.fewest.widen(count, count < h.fewest.count, weight)
			h.most.widen(count, count > h.most.count, weight)
			h.seen += weight
			// Samples come in the order of their runs.
			if latest[e].run != s.Run {
				latest[e] = runCount{run: s.Run}
			}
			latest[e].sequences += s.Count
			h.share = max(h.share, float64(latest[e].sequences)/float64(sizes[s.Run]))
		}
		previous := &p.start
		for _, e := range s.Events {
			previous.follow(e, &s)
			previous = &p.events[e]
		}
		previous.follow(edge, &s)
	}
}

func (b *bound) widen(count int32, beyond bool, weight float64) {
	if beyond || b.count == 0 {
		*b = bound{count: count}
	}
	if count == b.count {
		b.support += weight
	}
}

func (h *invariants) follow(next grammar.Symbol, s *Sample) {
	if h.erratic {
		return
	}
	if known := h.successor(next); known != nil {
		if known.times == 1 {
			h.surprises--
		}
		known.times += s.Count
		known.taught = known.taught && s.picked
		return
	}
	if len(h.successors) == maxSuccessors {
		h.erratic, h.successors = true, nil
		return
	}
	h.successors = append(h.successors, successor{next, s.Count, s.picked})
	if s.Count == 1 {
		h.surprises++
	}
}

func (h *invariants) markUsual() {
	if h.erratic {
		h.usual = ^h.usual
	}
	for _, s := range h.successors {
		if !s.taught {
			h.usual |= 1 << s.event
		}
	}
}

// learnPairs takes each event's partners from the first sequence that has it,
// and keeps the relations that no later sequence breaks.
func (p *profile) learnPairs(samples []Sample, t *tally) {
	chosen := make([]bool, len(p.events))
	for _, s := range samples {
		t.take(s.Events)
		for i, e := range t.distinct {
			h := &p.events[e]
			if h.seen < minPairSupport {
				continue
			}
			if !chosen[e] {
				chosen[e], h.partners = true, p.choosePartners(t.distinct, i)
			}
			kept := h.partners[:0]
			for _, partner := range h.partners {
				r := relate(t.of[e], t.of[partner.event])
				if r&present != 0 {
					partner.together += float64(s.Count)
				}
				if partner.holds &= r; partner.holds != 0 {
					kept = append(kept, partner)
				}
			}
			h.partners = kept
		}
	}
	for e := range p.events {
		h := &p.events[e]
		h.partners = slices.DeleteFunc(h.partners, func(partner partner) bool { return partner.together < minPairSupport })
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
