package batch

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

func TestXlockExploitScoresAlikeAsASequenceAndAsPairs(t *testing.T) {
	m, _, err := Train(t.Context(), Training{Files: []string{dataset.Path(t, "sequences/xlock/train.txt.gz")}})
	require.NoError(t, err)
	assert.Equal(t, 6191, m.Partition("").Stats().Symbols)

	files := []string{dataset.Path(t, "sequences/xlock/abnormal.txt.gz"), dataset.Path(t, "raw/unm")}
	sequences, _, err := Score(Scoring{Files: files, Model: m})
	require.NoError(t, err)
	require.Len(t, sequences, 3)
	assert.Equal(t, []int{176, 169, 176}, []int{sequences[0].Info, sequences[1].Info, sequences[2].Info})
}

func TestHalfOfTrainTicketKnowsTheOtherHalf(t *testing.T) {
	lines, err := dataset.Lines(dataset.Path(t, "raw/trainticket/normal.csv.gz"))
	require.NoError(t, err)
	const traceColumn = 5
	halves, halfOf := [2][]string{{lines[0]}, {lines[0]}}, map[string]int{}
	for _, line := range lines[1:] {
		trace := strings.Split(line, ",")[traceColumn]
		if _, ok := halfOf[trace]; !ok {
			halfOf[trace] = len(halfOf) % 2
		}
		halves[halfOf[trace]] = append(halves[halfOf[trace]], line)
	}

	options := input.Options{Named: input.Layout{GroupBy: []string{"TraceID"}, MessageField: "Log", TimeField: "Timestamp"}}
	m, _, err := Train(t.Context(), Training{Files: write(t, []byte(strings.Join(halves[0], "\n"))), Input: options})
	require.NoError(t, err)
	records, unseen := 0, 0
	for _, v := range verdicts(t, m, write(t, []byte(strings.Join(halves[1], "\n"))), input.Options{}) {
		records, unseen = records+v.Length, unseen+v.Unseen
	}
	t.Logf("%d of %d records are unseen", unseen, records)
	assert.Equal(t, len(halves[1])-1, records)
	assert.Less(t, float64(unseen), 0.02*float64(records))
}

// A block lives for hours, but its first steps follow within minutes, so one that
// stops after them was not cut off by the end of the file.
func TestEndsOfTheFileHideNoFaultyBlock(t *testing.T) {
	options := input.Options{Named: input.Layout{KeyPattern: `blk_-?\d+`}}
	m, _, err := Train(t.Context(), Training{Files: []string{dataset.Path(t, "raw/hdfs/train.log.gz")}, Input: options})
	require.NoError(t, err)
	abnormal, err := dataset.Read("raw/hdfs/anomalous.txt")
	require.NoError(t, err)
	sequences, _, err := Score(Scoring{Files: []string{dataset.Path(t, "raw/hdfs/test.log.gz")}, Model: m})
	require.NoError(t, err)
	detected := map[bool]int{}
	for _, s := range sequences {
		if s.Score >= verdict.DefaultThreshold {
			detected[slices.Contains(abnormal, s.Key)]++
		}
	}
	assert.Equal(t, map[bool]int{true: 210}, detected)
}
