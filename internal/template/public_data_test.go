package template_test

import (
	"encoding/csv"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

func readColumns(t *testing.T, name, first, second string) (a, b []string) {
	t.Helper()
	lines, err := dataset.Lines(dataset.Path(t, name))
	require.NoError(t, err)
	rows, err := csv.NewReader(strings.NewReader(strings.Join(lines, "\n"))).ReadAll()
	require.NoError(t, err)
	i, j := slices.Index(rows[0], first), slices.Index(rows[0], second)
	for _, row := range rows[1:] {
		a, b = append(a, row[i]), append(b, row[j])
	}
	return a, b
}

// groupingAccuracy is the share of lines whose event has exactly the lines of their true group.
func groupingAccuracy(v *template.Vocabulary, lines, groups []string) float64 {
	type pair struct {
		id    template.ID
		group string
	}
	inEvent, inGroup, inBoth := map[template.ID]int{}, map[string]int{}, map[pair]int{}
	for i, line := range lines {
		id := v.Match(text(line))
		inEvent[id]++
		inGroup[groups[i]]++
		inBoth[pair{id, groups[i]}]++
	}
	right := 0
	for p, n := range inBoth {
		if n == max(inEvent[p.id], inGroup[p.group]) {
			right += n
		}
	}
	return float64(right) / float64(len(lines))
}

func TestGroupingAccuracy(t *testing.T) {
	const published, publishedWhole = 0.956, 0.935 // in docs/events.md
	loghub := strings.Fields("Android BGL HDFS Hadoop HealthApp Mac OpenSSH Proxifier Thunderbird Windows Zookeeper")
	var mean, meanWhole float64
	for _, system := range loghub {
		messages, groups := readColumns(t, "templates/"+system+"_2k.log_structured.csv.gz", "Content", "EventId")
		lines, err := dataset.Lines(dataset.Path(t, "templates/"+system+"_2k.log.gz"))
		require.NoError(t, err)
		// Loghub gives rsyslog's "message repeated" a group of its own. We count it as the line inside.
		for i, message := range slices.Backward(messages) {
			if strings.HasPrefix(message, "message repeated ") {
				messages, groups, lines = slices.Delete(messages, i, i+1), slices.Delete(groups, i, i+1), slices.Delete(lines, i, i+1)
			}
		}
		v := train(t, messages...)
		accuracy, whole := groupingAccuracy(v, messages, groups), groupingAccuracy(train(t, lines...), lines, groups)
		t.Logf("%-11s %.3f with %3d templates; whole lines %.3f", system, accuracy, v.Len(), whole)
		mean += accuracy / float64(len(loghub))
		meanWhole += whole / float64(len(loghub))
	}
	t.Logf("mean        %.3f; whole lines %.3f", mean, meanWhole)
	assert.GreaterOrEqual(t, math.Round(1000*mean)/1000, published)
	assert.GreaterOrEqual(t, math.Round(1000*meanWhole)/1000, publishedWhole)
}

// Each TrainTicket line names the statement that wrote it. A statement that the
// training half never ran is rightly unseen; any other unseen line is our miss.
func TestHalfOfTrainTicketKnowsTheOtherHalf(t *testing.T) {
	traces, lines := readColumns(t, "raw/trainticket/normal.csv.gz", "TraceID", "Log")
	statements := make([]string, len(lines))
	statement := regexp.MustCompile(`\S+#\d+`)
	for i, line := range lines {
		statements[i] = statement.FindString(line)
	}
	var worstMiss float64
	unseenAfter := func(half []string) (percent float64) {
		var training []string
		var held []int
		ran := map[string]bool{}
		for i, line := range lines {
			if slices.Contains(half, traces[i]) {
				training, ran[statements[i]] = append(training, line), true
			} else {
				held = append(held, i)
			}
		}
		v, missed := train(t, training...), 0.0
		for _, i := range held {
			if !v.Match(text(lines[i])).Known() {
				percent += 100 / float64(len(held))
				if ran[statements[i]] {
					missed += 100 / float64(len(held))
				}
			}
		}
		worstMiss = max(worstMiss, missed)
		return percent
	}

	var ids []string
	for _, id := range traces {
		if !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	half := len(ids) / 2
	t.Logf("unseen after the file's first half %.1f%%, after its second %.1f%%", unseenAfter(ids[:half]), unseenAfter(ids[half:]))
	var shares []float64
	for seed := range uint64(21) {
		newFiller(seed).Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
		shares = append(shares, unseenAfter(ids[:half]))
	}
	slices.Sort(shares)
	t.Logf("after random halves, %%: %.2f; of statements that training ran, at most %.2f%%", shares, worstMiss)
	assert.Less(t, shares[len(shares)/2], 2.0)
	assert.Less(t, worstMiss, 2.0)
}
