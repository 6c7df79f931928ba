package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
)

// A cause is the detected sequences that went wrong in one way.
type cause struct {
	count       int
	first, last int64
	// highest is the one with the highest score, and reason is its reason.
	highest batch.Sequence
	reason  string
}

// causes returns the commonest first, and of equals the one that scores higher.
func (s Scores) causes() []*cause {
	type identity struct {
		partition string
		cause     finding.Cause
	}
	var causes []*cause
	known := map[identity]*cause{}
	for _, sequence := range s.Sequences {
		if !s.detected(sequence) {
			continue
		}
		explanation := sequence.Explain()
		id := identity{sequence.Partition, explanation.Cause}
		if known[id] == nil {
			known[id] = &cause{}
			causes = append(causes, known[id])
		}
		known[id].add(sequence, explanation.Reason)
	}
	slices.SortStableFunc(causes, func(a, b *cause) int { return cmp.Or(b.count-a.count, scoresHigher(a, b)) })
	return causes
}

func scoresHigher(a, b *cause) int { return cmp.Compare(b.highest.Score, a.highest.Score) }

func (c *cause) add(sequence batch.Sequence, reason string) {
	c.count++
	if c.count == 1 || sequence.Score > c.highest.Score {
		c.highest, c.reason = sequence, reason
	}
	if at := sequence.LastTime(); at != 0 {
		c.first, c.last = min(cmp.Or(c.first, at), at), max(c.last, at)
	}
}

// foremost keeps the commonest causes and those that score highest, so that neither
// a flood nor one grave fault hides the other. A top of 0 keeps all.
func foremost(causes []*cause, top int) []*cause {
	if top == 0 || top >= len(causes) {
		return causes
	}
	highest := map[*cause]bool{}
	for _, c := range slices.SortedStableFunc(slices.Values(causes), scoresHigher)[:top] {
		highest[c] = true
	}
	rest := slices.DeleteFunc(slices.Clone(causes[top:]), func(c *cause) bool { return !highest[c] })
	return slices.Concat(causes[:top], rest)
}

func (s Scores) writeCauses(out *output, top int) {
	causes := s.causes()
	shown := foremost(causes, top)
	first, last := timeHeadings(causes[0].first)
	rows := [][]string{withPartition(s.Partitioned, "PART", "COUNT", first, last, "SCORE", "EXAMPLE", "REASON")}
	for _, c := range shown {
		first, last := spellTimes(c.first, c.last)
		rows = append(rows, withPartition(s.Partitioned, c.highest.Partition,
			strconv.Itoa(c.count), first, last, fmt.Sprintf("%.2f", c.highest.Score), keyInTable(c.highest), c.reason))
	}
	out.printf("\nDetections by cause:\n")
	out.table(withoutEmptyColumns(rows))
	if left := len(causes) - len(shown); left > 0 {
		out.printf("and %s; --top 0 shows all\n", count(left, "more cause"))
	}
}
