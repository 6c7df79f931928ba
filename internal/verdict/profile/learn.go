package profile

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

// New learns the invariants of samples, which stand for a training set
// whose mass is fullMass.
func New(samples []Sample, events int, fullMass float64, constants *Constants) *Profile {
	p := &Profile{Constants: constants, Events: make([]Invariants, events)}
	p.Start.Sequences, p.Start.Seen = TotalCount(samples), TotalMass(samples)
	p.scale = fullMass / p.Start.Seen
	t := NewTally(events)
	p.learnCounts(samples, t)

	// Where there is room for only some partners or successors, the commonest sequences choose.
	commonestFirst := slices.Clone(samples)
	slices.SortStableFunc(commonestFirst, func(a, b Sample) int { return cmp.Compare(b.Mass(), a.Mass()) })
	p.learnSuccessors(commonestFirst)
	p.learnPairs(commonestFirst, t)
	p.unknownRarity = p.rarity(0)
	for e := range p.Events {
		p.Events[e].Rarity = p.rarity(p.Events[e].Share)
	}
	p.learnExcuses(samples, t)
	return p
}

// asException is what a sample counts for against an invariant. One that a person
// picked ends it.
func (s *Sample) asException() float64 {
	if s.Picked {
		return math.Inf(1)
	}
	return s.Mass()
}

func (p *Profile) learnCounts(samples []Sample, t *Tally) {
	sizes := runSizes(samples)
	type runMass struct {
		run  int
		mass float64
	}
	latest := make([]runMass, len(p.Events))
	// Here exceptions is what the sequences with a count would count for as such.
	histograms := make([][]bound, len(p.Events))
	for i := range samples {
		s := &samples[i]
		t.Take(s.Events)
		p.Records += s.Mass() * float64(len(s.Events))
		p.Events[s.Events[0]].opened += s.Mass()
		for _, e := range t.Distinct {
			h := &p.Events[e]
			h.OnlyTaught = s.Picked && (h.OnlyTaught || h.Sequences == 0)
			h.Sequences += s.Count
			h.Seen += s.Mass()
			// Samples come in the order of their runs.
			if latest[e].run != s.Run {
				latest[e] = runMass{run: s.Run}
			}
			latest[e].mass += s.Mass()
			h.Share = max(h.Share, latest[e].mass/float64(sizes[s.Run]))

			count := t.Of[e].Count
			h.records += s.Mass() * float64(count)
			at, found := slices.BinarySearchFunc(histograms[e], count, func(b bound, count int32) int { return cmp.Compare(b.Count, count) })
			if !found {
				histograms[e] = slices.Insert(histograms[e], at, bound{Count: count})
			}
			histograms[e][at].support += s.Mass()
			histograms[e][at].exceptions += s.asException()
		}
	}
	for e, histogram := range histograms {
		h := &p.Events[e]
		h.fewest = bounds(histogram, p.Tolerance()*h.Seen)
		slices.Reverse(histogram)
		h.Most = bounds(histogram, p.Tolerance()*h.Seen)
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
		all = append(all, bound{bar.Count, bar.support, outside})
		outside += bar.exceptions
	}
	return all
}

func (p *Profile) learnSuccessors(samples []Sample) {
	for i := range samples {
		s, previous := &samples[i], &p.Start
		for _, e := range s.Events {
			previous.follow(e, s)
			previous = &p.Events[e]
		}
		previous.follow(Edge, s)
	}
	p.markUsual(&p.Start)
	for e := range p.Events {
		p.markUsual(&p.Events[e])
	}
}

func (h *Invariants) follow(next grammar.Symbol, s *Sample) {
	switch known := h.successor(next); {
	case known != nil:
		known.times += s.Count
		known.mass += s.Mass()
		known.taught = known.taught && s.Picked
	case len(h.Successors) < maxSuccessors:
		h.Successors = append(h.Successors, successor{next, s.Count, s.Mass(), s.Picked})
	default:
		h.surprises += s.asException()
	}
}

func (p *Profile) markUsual(h *Invariants) {
	for _, s := range h.Successors {
		if s.times == 1 {
			h.surprises += s.mass
		}
		if !s.taught && s.mass > p.Tolerance()*h.Seen {
			h.usual |= 1 << s.Event
		}
	}
	if h.isErratic() {
		h.usual = math.MaxUint64
	}
}

func (h *Invariants) isErratic() bool { return len(h.Successors) == maxSuccessors }

// learnPairs takes each event's partners from the first sequence that has it,
// and keeps the relations that have few exceptions.
func (p *Profile) learnPairs(samples []Sample, t *Tally) {
	chosen := make([]bool, len(p.Events))
	for i := range samples {
		s := &samples[i]
		t.Take(s.Events)
		for at, e := range t.Distinct {
			h := &p.Events[e]
			if h.Seen < minPairSupport {
				continue
			}
			if !chosen[e] {
				chosen[e], h.Partners = true, p.choosePartners(t.Distinct, at)
			}
			for j := range h.Partners {
				partner := &h.Partners[j]
				partner.observe(relate(t.Of[e], t.Of[partner.Event]), s, p.Tolerance()*h.Seen)
			}
			h.Partners = slices.DeleteFunc(h.Partners, func(partner Partner) bool { return partner.Holds == 0 })
		}
	}
	for e := range p.Events {
		h := &p.Events[e]
		for j := range h.Partners {
			h.Partners[j].dropBroken(p.Tolerance() * h.Partners[j].Together)
		}
		h.Partners = slices.DeleteFunc(h.Partners, func(partner Partner) bool { return partner.Holds == 0 || partner.Together < minPairSupport })
	}
}

func (p *Partner) observe(held relation, s *Sample, tolerated float64) {
	if held&Present != 0 {
		p.Together += s.Mass()
	}
	broken := p.Holds &^ held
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

func (p *Partner) dropBroken(tolerated float64) {
	for i, exceptions := range p.exceptions {
		if float64(exceptions) > tolerated {
			p.Holds &^= 1 << i
		}
	}
}

// choosePartners prefers events that are about as common as distinct[at], since
// they are the likeliest to come and go with it, and then the nearest.
func (p *Profile) choosePartners(distinct []grammar.Symbol, at int) []Partner {
	type candidate struct {
		event      grammar.Symbol
		unlikeness float64
	}
	best := make([]candidate, 0, maxPartners+1)
	seen := p.Events[distinct[at]].Seen
	for distance := 1; distance <= partnerWindow; distance++ {
		for _, i := range [...]int{at - distance, at + distance} {
			if i < 0 || i >= len(distinct) {
				continue
			}
			other := p.Events[distinct[i]].Seen
			c, rank := candidate{distinct[i], max(other, seen) / min(other, seen)}, len(best)
			for rank > 0 && best[rank-1].unlikeness > c.unlikeness {
				rank--
			}
			if rank < maxPartners {
				best = slices.Insert(best, rank, c)[:min(len(best)+1, maxPartners)]
			}
		}
	}
	partners := make([]Partner, len(best))
	for i, c := range best {
		partners[i] = Partner{Event: c.event, Holds: everyRelation}
	}
	return partners
}
