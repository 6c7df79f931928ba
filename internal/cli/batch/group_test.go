package batch

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
)

// grouped gives the records the events a, b, c and so on.
func grouped(records ...input.Record) []string {
	var all groups[byte]
	for i, record := range records {
		all.add(&record, 'a'+byte(i))
	}
	var got []string
	for _, g := range all.inOrder {
		got = append(got, g.part+g.key+":"+string(g.inTimeOrder()))
	}
	return got
}

func at(time int64) input.Record { return input.Record{Key: "k", Time: time, Timed: true} }

func TestGroupsAreInOrderOfFirstAppearance(t *testing.T) {
	y, x, other := input.Record{Key: "y"}, input.Record{Key: "x"}, input.Record{Part: "p/", Key: "y"}
	assert.Equal(t, []string{"y:ade", "x:b", "p/y:c"}, grouped(y, x, other, y, y))
}

func TestEachSequencesLineIsItsOwnGroup(t *testing.T) {
	first, rest := input.Record{Key: "k", Starts: true}, input.Record{Key: "k"}
	assert.Equal(t, []string{"k:ab", "k:cd"}, grouped(first, rest, first, rest))
}

func TestTiesInTimeKeepFileOrder(t *testing.T) {
	var records []input.Record
	for i := range 20 {
		records = append(records, at(int64(1-i%2)))
	}
	assert.Equal(t, []string{"k:bdfhjlnprtacegikmoqs"}, grouped(records...))
}

func TestARecordWithoutATimeStaysWithItsNeighbour(t *testing.T) {
	untimed := input.Record{Key: "k"}
	assert.Equal(t, []string{"k:deabc"}, grouped(untimed, at(9), untimed, at(1), untimed))
}
