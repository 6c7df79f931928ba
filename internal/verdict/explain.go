package verdict

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
)

// A scoredExplanation has the score of the evidence that it was chosen from.
type scoredExplanation struct {
	Explanation
	score float64
}

// Explain says where and how a sequence leaves normal behaviour. Of the things that
// would have it detected, it tells the one with the highest evidence.Rank.
func (d *Detector) Explain(s sequence.Sequence) Explanation {
	if len(s.Steps) == 0 || len(d.members) == 0 {
		return Explanation{}
	}
	x := d.open(s)
	defer d.close(x)
	events := d.explainEvents(x)
	x.Score = events.score
	x.run(d.bySteps)
	if x.Score == 0 {
		return events.Explanation
	}
	var best Explanation
	if x.isWorthTelling(events.score) {
		best = events.Explanation
	}
	best = x.outranking(best, d.bySteps)
	best.Nearest = events.Nearest
	return best
}

// isWorthTelling reports whether a score is the highest, or enough for a detection.
func (x *scratch) isWorthTelling(score float64) bool { return score >= min(x.Score, DefaultThreshold) }

// outranking lets the members that last ran better an explanation.
func (x *scratch) outranking(best Explanation, members []member) Explanation {
	for i := 0; i < len(members) && best.Rank < evidence.Failure; i++ {
		if !x.isWorthTelling(x.scores[i]) {
			continue
		}
		if own := members[i].Explain(&x.Case); own.Rank > best.Rank {
			best = own
		}
	}
	return best
}

func (d *Detector) explainEvents(x *scratch) *scoredExplanation {
	entry := d.remembered(x)
	if entry != nil {
		if known := entry.explanation.Load(); known != nil {
			return known
		}
	}
	d.examineEvents(x, nil)
	explained := &scoredExplanation{d.tellEvents(x), x.Score}
	if entry != nil {
		entry.explanation.Store(explained)
	}
	return explained
}

// tellEvents explains a case whose events have been examined.
func (d *Detector) tellEvents(x *scratch) Explanation {
	best := x.outranking(Explanation{}, d.byEvents)
	slices.Sort(best.Culprits)
	best.Culprits = slices.Compact(best.Culprits)
	if best.Nearest == nil {
		best.Nearest = evidence.IDs(x.Nearest())
	}
	return best
}

// Describe tells one finding of a sequence, as the reason of an incident.
func (d *Detector) Describe(s sequence.Sequence, f *finding.Finding) string {
	x := d.open(s)
	defer d.close(x)
	if finder := d.finderOf(f); finder != nil {
		return finder.Describe(&x.Case, f)
	}
	d.examineEvents(x, nil)
	return "many sequences are unusual in different ways, such as: " + d.tellEvents(x).Reason
}

// Blame appends the sources that may be at fault for a finding of a sequence. It
// appends none if the records have no source.
func (d *Detector) Blame(s sequence.Sequence, f *finding.Finding, blames []finding.Blame) []finding.Blame {
	if blamer, ok := d.finderOf(f).(evidence.Blamer); ok {
		return blamer.Blame(s, f, blames)
	}
	return finding.Vote(blames, s.SourceName(f.At), 1)
}
