package synthetic

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestGenerate(t *testing.T) {
	options := Options{Seed: 7, Requests: 200, Faults: []Fault{Skipped, Repeated, Swapped, NewError}}
	log := Generate(options)
	assert.Equal(t, log, Generate(options))
	assert.Len(t, log.Faulty, 4)
	assert.True(t, slices.IsSortedFunc(log.Records, func(a, b Record) int { return a.Time.Compare(b.Time) }))

	open, mostOpen, ended := map[string]bool{}, 0, 0
	key := regexp.MustCompile("^" + KeyPattern + "$")
	for _, r := range log.Records {
		assert.Regexp(t, key, r.RequestID)
		open[r.RequestID] = true
		mostOpen = max(mostOpen, len(open))
		if strings.HasPrefix(r.Message, LastMessage) {
			delete(open, r.RequestID)
			ended++
		}
	}
	assert.Empty(t, open)
	assert.Equal(t, options.Requests, ended)
	assert.Greater(t, mostOpen, 3, "requests overlap")
}
