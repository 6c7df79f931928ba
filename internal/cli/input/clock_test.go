package input

import (
	"cmp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// times reads stamps from a column named "at".
func times(stamps ...string) ([]int64, error) {
	options := byID
	options.Named.TimeField = "at"
	records, _, err := read("id\tat\n1\t"+strings.Join(stamps, "\n1\t"), options)
	var nanos []int64
	for _, r := range records {
		nanos = append(nanos, cmp.Or(r.Time, r.Order))
	}
	return nanos, err
}

func TestSpellingsOfOneMoment(t *testing.T) {
	moment := time.Date(2026, time.March, 14, 15, 4, 5, 0, time.UTC).UnixNano()
	for fraction, spellings := range map[int64][]string{
		0: {
			"2026-03-14T15:04:05Z", "2026-03-14t15:04:05z", "2026-03-14 15:04:05", "2026-03-14T16:04:05+01:00",
			"2026-03-14T20:34:05+0530", "2026-03-14 10:04:05-05", "2026-03-14 15:04:05 UTC", "2026-03-14 16:04:05 +0100 CET",
			"2026/03/14 15:04:05", "14/Mar/2026:08:04:05 -0700", "Sat, 14 Mar 2026 15:04:05 GMT", "Sat Mar 14 15:04:05 2026",
			"March 14, 2026 3:04:05 pm", "14.03.2026 15:04:05", "14/03/2026 15:04:05", "3/14/26 3:04:05 PM", "20260314T150405Z",
			"1773500645", "1773500645000", "1.773500645e9",
		},
		123_000_000: {"2026-03-14 15:04:05,123", "Mar 14, 2026 @ 15:04:05.123", "1773500645.123", "1773500645123", "1773500645123000"},
		123_456_789: {"2026-03-14T15:04:05.123456789Z", "1773500645.123456789", "1773500645123456789"},
	} {
		for _, spelling := range spellings {
			got, err := times("2026-03-14T00:00:00Z", spelling)
			require.NoError(t, err, spelling)
			assert.Equal(t, moment+fraction, got[1], spelling)
		}
	}
}

func TestAJSONNumberKeepsItsNanoseconds(t *testing.T) {
	records, _, err := read(`{"id":1,"ts":1773500645.123456789}`, byID)
	require.NoError(t, err)
	assert.Equal(t, int64(1773500645123456789), records[0].Time)
}

func TestIncompleteTimesStillSort(t *testing.T) {
	for _, stamps := range [][]string{
		{"23:59:58", "23:59:59.5", "00:00:01"},
		{"Dec 31 23:59:59", "Jan  1 00:00:01", "Feb 29 00:00:00"},
		{"01/02/2026 10:00", "01/02/2026 10:01"},
		{"31/01/2026 23:59", "01/02/2026 00:01", "02/02/2026 00:01"},
		{"01/31/2026 23:59", "02/01/2026 00:01", "02/02/2026 00:01"},
		{"2026-03-14 10:00:00 CET", "2026-03-14 10:00:01 CET"},
		{"01/02/2026 23:59:59", "02/02/2026 00:00:01", "03/02/2026 00:00:01"},
		{"12/01/2026 23:59:59", "13/01/2026 00:00:01"},
		{"3/4/2026 11:59:59 PM", "3/5/2026 12:00:01 AM"},
		{"2026-10-25 02:59:00 CEST", "2026-10-25 02:01:00 CET"},
		{"0", "1", "2", "10", "100000"},
	} {
		got, err := times(stamps...)
		require.NoError(t, err, stamps)
		assert.True(t, slices.IsSorted(got) && len(slices.Compact(got)) == len(stamps), stamps)
	}
}

func TestTimesThatCannotBeOrdered(t *testing.T) {
	for message, stamps := range map[string][]string{
		"02/01/2026 may have the day or the month first": {"01/02/2026 10:00", "02/01/2026 10:00"},
		"the zone ACDT has no fixed offset":              {"2026-04-05 02:59:00 ACDT", "2026-04-05 02:01:00 ACST"},
		"one has no date":                                {"2026-03-14T15:04:05Z", "15:04:06"},
		`"soon" in the field "at" is not a time`:         {"2026-03-14T15:04:05Z", "soon"},
		`"01/13/2026" in the field "at" is not a time`:   {"13/01/2026", "01/13/2026"},
	} {
		_, err := times(stamps...)
		assert.ErrorContains(t, err, "standard input:3: ")
		assert.ErrorContains(t, err, message)
	}
}

func TestAFieldThatIsOnlyNamedLikeATime(t *testing.T) {
	records, warnings, err := read(`{"id":1,"time":250}`+"\n"+`{"id":1,"time":"3ms"}`, byID)
	require.NoError(t, err)
	assert.Zero(t, records[0].Time+records[0].Order+records[1].Time+records[1].Order)
	require.Len(t, warnings, 1)
	assert.Contains(t, warnings[0], `standard input:1: "250" in the field "time" is not a date and time`)
}
