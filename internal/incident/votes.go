package incident

import (
	"cmp"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
)

const maxVotes = 16

// cast adds blames to the votes for their sources. With no room, a new source takes
// over the votes of the weakest, so one that is blamed often is never lost.
func cast(votes, blames []finding.Blame) []finding.Blame {
	for _, b := range blames {
		b.Source = b.Source[:min(len(b.Source), maxTextBytes)]
		switch at := slices.IndexFunc(votes, func(v finding.Blame) bool { return v.Source == b.Source }); {
		case at >= 0:
			votes[at].Weight += b.Weight
		case len(votes) < maxVotes:
			votes = append(votes, finding.Blame{Source: keep(b.Source), Weight: b.Weight})
		default:
			weakest := &votes[slices.Index(votes, slices.MinFunc(votes, byWeight))]
			weakest.Source, weakest.Weight = keep(b.Source), weakest.Weight+b.Weight
		}
	}
	return votes
}

func byWeight(a, b finding.Blame) int { return cmp.Compare(a.Weight, b.Weight) }

func winner(votes []finding.Blame) string {
	if len(votes) == 0 {
		return ""
	}
	return slices.MaxFunc(votes, byWeight).Source
}
