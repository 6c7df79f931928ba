package synthetic

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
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

// Stored models and the tests of other packages rest on these very lines.
func TestThePlainShopDoesNotChange(t *testing.T) {
	log := Generate(Options{Seed: 7, Requests: 200, Deployed: true, Faults: []Fault{Skipped, Repeated, Swapped, NewError}})
	hash := sha256.New()
	require.NoError(t, errors.Join(log.WriteText(hash), log.WriteJSONL(hash)))
	assert.Equal(t, "2504e3b70d11c7db", hex.EncodeToString(hash.Sum(nil)[:8]))
}

func TestTroubleKeepsToItsRequests(t *testing.T) {
	log := Generate(Options{
		Seed: 7, Requests: 400, Realistic: true, Deploy: Span{100, 300}, Outage: Span{200, 250}, Faults: []Fault{Slow}, FaultsFrom: 399,
	})
	type seen struct {
		number int
		last   time.Time
	}
	requests := map[string]seen{}
	var deployed, failed, slow []int
	for _, r := range log.Records {
		request, ok := requests[r.RequestID]
		if !ok {
			request = seen{len(requests), r.Time}
		}
		requests[r.RequestID] = seen{request.number, r.Time}
		require.NotEmpty(t, r.Service)
		switch {
		case strings.HasPrefix(r.Message, DeployedMessage):
			deployed = append(deployed, request.number)
		case r.Level == "ERROR" && r.Service == Payments:
			assert.Contains(t, log.Failed, r.RequestID)
			failed = append(failed, request.number)
		case r.Time.Sub(request.last) >= stall:
			assert.Equal(t, Slow, log.Faulty[r.RequestID])
			slow = append(slow, request.number)
		}
	}
	assert.Equal(t, []int{200, 100, 299}, []int{len(deployed), slices.Min(deployed), slices.Max(deployed)})
	assert.Len(t, log.Failed, len(failed))
	assert.GreaterOrEqual(t, slices.Min(failed), 200)
	assert.Less(t, slices.Max(failed), 250)
	assert.Equal(t, []int{399}, slow)
}
