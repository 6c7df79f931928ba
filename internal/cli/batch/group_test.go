package batch

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// grouped gives the records the names a, b, c and so on.
func grouped(records ...input.Record) []string { return split(&splitting{}, records...) }

func split(how *splitting, records ...input.Record) []string {
	var all groups[byte]
	for i, record := range records {
		record.File = max(record.File, 1)
		all.add(&record, stepOf(&record, how), 'a'+byte(i))
	}
	sequences, err := all.sequences(how)
	if err != nil {
		return []string{err.Error()}
	}
	var got []string
	for _, s := range sequences {
		got = append(got, s.Partition+s.Key+":"+string(s.extras))
	}
	return got
}

// noon is on a whole minute.
const noon = 1773489600 * int64(time.Second)

func at(second int64) input.Record {
	return input.Record{Key: "k", Time: noon + second*int64(time.Second)}
}

func TestGroupsAreInOrderOfFirstAppearance(t *testing.T) {
	y, x, other := input.Record{Key: "y"}, input.Record{Key: "x"}, input.Record{Partition: "p/", Key: "y"}
	assert.Equal(t, []string{"y:ade", "x:b", "p/y:c"}, grouped(y, x, other, y, y))
}

func TestEachSequencesLineIsItsOwnGroup(t *testing.T) {
	first, rest := input.Record{Key: "k", NewLine: true}, input.Record{Key: "k"}
	assert.Equal(t, []string{"k:ab", "k:cd"}, grouped(first, rest, first, rest))
}

func TestTiesGoByObservedTime(t *testing.T) {
	early, late := at(1), at(1)
	early.Order, late.Order = 5, 6
	assert.Equal(t, []string{"k:cba"}, grouped(late, early, input.Record{Key: "k", Time: noon, Order: 9}))
}

func TestTiesInAFileThatIsNewestFirstAreTurnedRound(t *testing.T) {
	second := at(5)
	second.File = 2
	assert.Equal(t, []string{"k:edcbafg"}, grouped(at(3), at(3), at(2), at(1), at(1), second, second))
}

func TestWindowsAreAlignedToTheEpoch(t *testing.T) {
	other := at(70)
	other.Key = "j"
	minutes := &splitting{window: time.Minute}
	assert.Equal(t, []string{"k:bcd", "k:a", "j:f", "k:e"}, split(minutes, at(60), at(30), at(59), input.Record{Key: "k"}, at(200), other))
	assert.Contains(t, split(minutes, input.Record{Key: "k", File: 1, Format: input.CSV})[0], "name its field with --time-field")
	assert.Contains(t, split(minutes, input.Record{Key: "k", File: 1, Format: input.Text})[0], "which windows need; have each line start with one")
}

func TestKeysAreSplitAtStartsAfterSorting(t *testing.T) {
	begin := func(second int64) input.Record {
		record := at(second)
		record.Starts = true
		return record
	}
	assert.Equal(t, []string{"k:a", "k:bd", "k:ce"}, split(&splitting{hasStarts: true}, at(0), begin(1), begin(3), at(2), at(4)))
}

func TestSplitKeysWithoutTimesAreInFileOrder(t *testing.T) {
	j, k := input.Record{Key: "j", Starts: true}, input.Record{Key: "k", Starts: true}
	assert.Equal(t, []string{"j:a", "k:b", "j:c"}, split(&splitting{hasStarts: true}, j, k, j))
}

func TestOnlyEndsNearThoseOfTheInputAreSuspected(t *testing.T) {
	var all groups[struct{}]
	for key, seconds := range map[string][]int64{"first": {0, 4}, "middle": {3, 7}, "last": {5, 8, 10}} {
		for _, second := range seconds {
			record := at(second)
			record.Key = key
			all.add(&record, sequence.Step{Time: record.Time}, struct{}{})
		}
	}
	sequences, err := all.sequences(&splitting{})
	require.NoError(t, err)
	got := map[string]sequence.Cut{}
	for _, s := range sequences {
		got[s.Key] = s.doubt(all.files.Edges(), 2*time.Second, 2*time.Second)
	}
	assert.Equal(t, map[string]sequence.Cut{"first": {Start: true}, "middle": {}, "last": {End: true}}, got)
}

func TestReadKeepsMessagesTimesAndSources(t *testing.T) {
	options := input.Options{Named: input.Layout{GroupBy: []string{"id"}}, Stdin: strings.NewReader(
		"23:59:58 id=1 service.name=cart opened\n23:59:59 id=2 service.name=bank asked\n00:00:01 id=2 paid\n")}
	logged, _, err := Read([]string{"-"}, options, 0)
	require.NoError(t, err)
	require.Len(t, logged, 2)
	got := logged[1]
	assert.Equal(t, "00:00:01 id=2 paid", got.Messages[1].Text)
	assert.Equal(t, sequence.Sequence{Steps: []sequence.Step{{Time: got.Start, Source: 1}, {Time: got.Start + 2e9}}, Sources: []string{"bank"}}, got.Records)
}

func TestTiesInTimeKeepFileOrder(t *testing.T) {
	var records []input.Record
	for i := range 20 {
		records = append(records, at(int64(1-i%2)))
	}
	assert.Equal(t, []string{"k:bdfhjlnprtacegikmoqs"}, grouped(records...))
}

func TestARecordWithoutATimeStaysBehindTheOneBefore(t *testing.T) {
	untimed := input.Record{Key: "k"}
	assert.Equal(t, []string{"k:adebc"}, grouped(untimed, at(9), untimed, at(1), untimed))
}
