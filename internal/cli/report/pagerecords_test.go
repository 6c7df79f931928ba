package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
)

func TestASampleKeepsTheStartAndTheEnd(t *testing.T) {
	for _, size := range []int{1, maxShownRecords, maxShownRecords + 1, 12_345} {
		records := make([]batch.Record, size)
		for i := range records {
			records[i].Time = int64(i)
		}
		kept, first := sample(records), min(size, maxShownRecords/2)
		assert.Len(t, slices.Compact(slices.Clone(kept)), min(size, maxShownRecords))
		assert.Equal(t, records[:first], kept[:first])
		assert.Equal(t, records[size-1], kept[len(kept)-1])
	}
}

func TestRecordsAndSourcesKeepToTheirLimits(t *testing.T) {
	var log strings.Builder
	for i := range 2*maxShownSources + 10 {
		at := time.Date(2026, time.March, 2, 9, 0, i, 0, time.UTC).Format(time.RFC3339)
		fmt.Fprintf(&log, `{"time":%q,"service.name":"s%03d","msg":"polled"}`+"\n", at, i%(maxShownSources+10))
	}
	from := func() input.Options { return input.Options{Stdin: strings.NewReader(log.String())} }
	m, _, err := batch.Train(t.Context(), batch.Training{Files: []string{"-"}, Input: from()})
	require.NoError(t, err)
	spool, err := batch.NewSpool()
	require.NoError(t, err)
	defer spool.Close()
	var arrivals batch.Arrivals
	_, _, err = batch.Score(batch.Scoring{Files: []string{"-"}, Input: from(), Model: m, Spool: spool, Arrivals: &arrivals})
	require.NoError(t, err)
	a := newAxis(batch.Replay(batch.Replaying{Arrivals: &arrivals}))

	sources, all := busiestSources(a)
	assert.Equal(t, maxShownSources+10, all)
	require.Len(t, sources, maxShownSources)
	assert.Equal(t, 2, sources[maxShownSources-1].Records)

	b := pageBuilder{spool: spool, data: &pageData{}, names: map[string]int{}, text: maxRecordsText - 1}
	shown, err := b.records(slices.Collect(a.history.Records()), a)
	require.NoError(t, err)
	assert.Len(t, shown, 1)
}
