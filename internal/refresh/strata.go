package refresh

import (
	"cmp"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// A stratum is the old and fresh sequences that have the same troubles. Say that 900
// of 6,000 checkouts retry, and none lacks its receipt. However many retry today,
// they share those 900 places, and those without a receipt find none.
//
// Healthy sequences are divided by the failures that they had the chance of. The other
// 5,100 checkouts do not give way to searches, so retries stay at 15% of them.
type stratum struct {
	troubled bool
	samples  []*profile.Sample
	fresh    []Fresh
	// size and mass are as before the refresh.
	size   int
	mass   float64
	vacant int
}

// A signature tells strata apart. Its troubles are zero if there are none.
type signature struct{ troubles, chances finding.Cause }

// maxRenewedEvents bounds the events of the distinct samples, unless training had more.
const maxRenewedEvents = 2_000_000

func (r *Renewal) renewSequences() {
	strata := r.stratify()
	r.reword()
	delays := poolDelays(r.living)
	mostEvents := max(maxRenewedEvents, distinctEvents(r.living))

	for _, st := range strata {
		for _, s := range st.samples {
			if r.hasGoneFeature(s.Events) {
				st.vacant += r.remove(s, s.Count)
			}
		}
	}
	slices.SortStableFunc(strata, func(a, b *stratum) int { return cmp.Compare(b.vacant, a.vacant) })
	total, events := profile.TotalCount(r.living), distinctEvents(r.living)
	var added []profile.Sample
	shapes := map[uint64]bool{}
	for _, st := range strata {
		picks, removed := r.makeRoom(st, total)
		total -= removed
		for _, s := range picks {
			hash := hashOfEvents(s.Events)
			if !shapes[hash] && events >= mostEvents {
				continue
			}
			if !shapes[hash] {
				shapes[hash], events = true, events+len(s.Events)
			}
			r.add(s.Events, 1)
			r.admitted, added = append(r.admitted, s), append(added, profile.Sample{Events: s.Events, Count: 1, Weight: st.weight()})
			total++
		}
	}
	r.living = merged(append(r.living, added...))
	delays.topUp(r.admitted)
	delays.deal(r.living, r.rng)
}

func distinctEvents(samples []profile.Sample) (events int) {
	for _, s := range samples {
		events += min(s.Count, 1) * len(s.Events)
	}
	return events
}

// weight is that of a sequence that joins the stratum.
func (st *stratum) weight() float64 {
	if st.troubled {
		return min(1, st.mass/float64(st.size))
	}
	return 1
}

// makeRoom removes up to half of a stratum, and returns the fresh sequences that take
// their places. Total is the number of living sequences.
func (r *Renewal) makeRoom(st *stratum, total int) (picks []Fresh, removed int) {
	picks, needed := r.needed(st.fresh)
	places := st.vacant
	if !st.troubled {
		places = max(r.size-total, 0)
	}
	removed = r.fade(st, min(len(picks)-places, st.size/2))
	places += removed
	// A new line need not wait for a place, until the model has doubled.
	if !st.troubled && total < 2*r.size+minYoungRoom {
		places = max(places, needed)
	}
	return picks[:min(len(picks), places)], removed
}

// fade removes up to so many sequences, evenly as far as they can be spared.
func (r *Renewal) fade(st *stratum, wanted int) (removed int) {
	const rounds = 3
	for round := 0; round < rounds && removed < wanted; round++ {
		spare, all := make([]int, len(st.samples)), 0
		for i, s := range st.samples {
			if r.spare(s) > 0 {
				spare[i], all = s.Count, all+s.Count
			}
		}
		share, due := float64(wanted-removed)/float64(max(all, 1)), r.rng.Float64()
		for _, i := range r.rng.Perm(len(spare)) {
			due += share * float64(spare[i])
			whole := int(due)
			removed += r.remove(st.samples[i], min(whole, wanted-removed))
			due -= float64(whole)
		}
	}
	return removed
}

func (r *Renewal) remove(s *profile.Sample, most int) int {
	if most == 0 {
		return 0
	}
	count := min(most, r.spare(s))
	s.Count -= count
	r.add(s.Events, -count)
	return count
}

// stratify also sets the floors that stand in for the sequences that find no place.
func (r *Renewal) stratify() (strata []*stratum) {
	r.noteCompany()
	contexts := r.failureContexts()
	signatures, bySignature := map[uint64]signature{}, map[signature]*stratum{}
	stratumOf := func(events []grammar.Symbol) *stratum {
		hash := hashOfEvents(events)
		if _, known := signatures[hash]; !known {
			signatures[hash] = r.signatureOf(events, contexts)
		}
		key := signatures[hash]
		if bySignature[key] == nil {
			bySignature[key] = &stratum{troubled: key.troubles != 0}
			strata = append(strata, bySignature[key])
		}
		return bySignature[key]
	}
	for i := range r.living {
		s := &r.living[i]
		st := stratumOf(s.Events)
		st.samples, st.size, st.mass = append(st.samples, s), st.size+s.Count, st.mass+s.Mass()
	}

	refused, fair := make([]int, len(r.causes)), 0
	for _, s := range r.fresh {
		var st *stratum
		if !s.Suspect {
			st = stratumOf(s.Events)
		}
		isRefused := st == nil || st.troubled && st.size == 0
		if !isRefused {
			st.fresh = append(st.fresh, s)
		}
		if s.Extra {
			continue
		}
		fair++
		for _, e := range r.distinct(s.Events) {
			if isRefused {
				refused[e]++
			}
		}
	}
	for e, count := range refused {
		r.held[e] = min(r.countOf(grammar.Symbol(e)), count*r.size/max(fair, 1))
	}
	return strata
}

// failureContexts marks the events that give a sequence the chance of a failure.
func (r *Renewal) failureContexts() []bool {
	contexts := make([]bool, len(r.causes))
	for e := range grammar.Symbol(r.known) {
		if context := r.old.Profile().Context(e); r.severities[e] > template.Plain && r.countOf(e) > 0 && context != profile.Edge {
			contexts[context] = true
		}
	}
	return contexts
}

// signatureOf judges a sequence as the old detector would if it knew none of the
// young events. Their invariants rest on few samples, and must not keep out the
// sequences that would correct them.
func (r *Renewal) signatureOf(events []grammar.Symbol, contexts []bool) (s signature) {
	violations, replaced := r.violationsOf(events)
	for _, v := range violations {
		s.troubles += finding.Cause(v.Kind).And(finding.Cause(v.Event)).And(finding.Cause(v.Other)).And(finding.Cause(v.Bound))
		// Let in beside the few that always lacked the step, a new line would become their excuse.
		if v.Kind == profile.Missing && slices.ContainsFunc(events, func(e grammar.Symbol) bool { return r.isNew(e) && !r.together[e][v.Other] }) {
			s.troubles++
		}
	}
	for _, e := range append(r.distinct(events), replaced...) {
		if r.severities[e] > template.Plain {
			s.troubles += r.causes[e].And(finding.Cause(e))
		}
		if contexts[e] && !r.isNew(e) {
			s.chances += r.causes[e]
		}
	}
	if s.troubles != 0 {
		s.chances = 0
	}
	return s
}

// violationsOf leaves out those that a rewording explains, and returns the events
// that were reworded.
func (r *Renewal) violationsOf(events []grammar.Symbol) (violations []profile.Violation, replaced []grammar.Symbol) {
	all, rewordings := r.old.Violations(r.asUnseen(events))
	for _, w := range rewordings {
		if is := events[w.At]; r.isNew(is) && !r.together[is][w.Was] {
			r.reworded[r.causes[w.Was]], replaced = r.causes[is], append(replaced, w.Was)
		}
	}
	return slices.DeleteFunc(all, func(v profile.Violation) bool {
		// A rare path takes a new turn wherever a common line has been added to it.
		isWeak := v.Kind >= profile.FirstOrderKind && v.Support < float64(2*r.floor)
		isReworded := v.Kind == profile.Missing && slices.Contains(replaced, v.Other)
		return v.Excused > 0 || isWeak || isReworded || v.Other != profile.Edge && r.isNew(v.Other)
	}), replaced
}

// asUnseen returns a sequence in which the old detector knows none of the new events.
func (r *Renewal) asUnseen(events []grammar.Symbol) sequence.Sequence {
	const unseen = template.ID(1) << 63
	s := sequence.Untimed(evidence.IDs(events), sequence.Cut{})
	for at, e := range events {
		if r.isNew(e) || int(e) >= r.known {
			s.Steps[at].Event |= unseen
		}
	}
	for _, e := range r.distinct(events) {
		if r.isNew(e) {
			s.Unseen = append(s.Unseen, sequence.Unseen{Event: template.ID(e) | unseen, Name: r.vocabulary.Name(template.ID(e))})
		}
	}
	return s
}
