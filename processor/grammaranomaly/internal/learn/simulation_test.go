package learn

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const modelSize = 1000

func job(name string) request {
	return scripted(name+" begins", "session loaded for customer c00001", name+" archived", "request done in 9ms")
}

func paidCheckout() request {
	return scripted("checkout started from 192.0.2.1", "session loaded for customer c00001", "cart loaded", "stock reserved for sku-12345",
		"contacting payment gateway", "card charged", "receipt sent", "order ord-123456 saved", "shipment scheduled", "request done in 80ms")
}

// Every tenth day a release rewords one line and swaps an optional one for another.
// From day 80 to 130, longer than anything is remembered, all checkouts go wrong.
func TestMonthsOfReleasesAndALongOutage(t *testing.T) {
	skipIfShort(t)
	s := newShop(t)
	weekly, retired := job("weekly export"), job("legacy import")
	s.teach(slices.Concat(s.requests(modelSize-12), slices.Repeat([]request{weekly, retired}, 6))...)
	excused := paidCheckout().with("card charged", "ERROR", "voucher service refused")
	s.teach(excused)
	first, firstBytes := s.stats(), len(s.model.Encode())

	verbs := strings.Fields(`scheduled queued registered placed dispatched submitted posted created added recorded
		confirmed approved stored sent published committed generated allocated reserved completed`)
	days, healthy, alarms := 200, 0, 0
	for day := range days {
		release := day / 10
		released := func(r request) request {
			if release > 0 {
				r = r.reworded("shipment scheduled", "shipment "+verbs[release])
			}
			return r.with("coupon applied", "INFO", "discount "+phrase(100+release))
		}
		requests := each(s.requests(120), released)
		outage := 80 <= day && day < 130
		switch {
		case outage:
			for i, r := range requests {
				requests[i] = [...]request{r.without("receipt sent"), r.with("card charged", "ERROR", "ledger write failed")}[i%2]
			}
			s.serve(requests...)
		case day%10 == 0:
			s.serve(requests...)
		default:
			healthy, alarms = healthy+len(requests), alarms+s.serve(requests...)
		}
		if day%7 == 0 {
			require.Zero(t, s.serve(weekly), "the weekly job on day %d", day)
		}
		if day == 35 {
			require.False(t, s.detects(retired), "a job that has been absent for five weeks")
		}
		s.refresh()

		require.True(t, s.detects(released(paidCheckout().without("receipt sent"))), "a missing step on day %d", day)
		require.True(t, s.detects(released(paidCheckout().with("card charged", "ERROR", "ledger write failed"))), "an error on day %d", day)
		stats := s.stats()
		require.InEpsilon(t, first.Sequences, stats.Sequences, 0.1, "day %d", day)
		require.LessOrEqual(t, stats.Events, first.Events+12, "day %d", day)
		require.Less(t, len(s.model.Encode()), 2*firstBytes, "day %d", day)
		if day%10 == 9 && !outage {
			require.False(t, s.detects(released(excused)), "what was taught, on day %d", day)
			require.True(t, s.detects(released(paidCheckout()).without("shipment")), "the reworded step is missing on day %d", day)
		}
	}
	t.Logf("%d alarms in %d healthy requests; %+v", alarms, healthy, s.stats())
	assert.Less(t, float64(alarms)/float64(healthy), 0.002)
	assert.False(t, s.knows("legacy import begins"))
	assert.False(t, s.knows("discount "+phrase(101)))
	samples := s.model.Partition("").Samples()
	assert.Equal(t, 1, samples[len(samples)-1].Run)
}

func TestAFloodOfOneOffLinesNeitherFillsTheModelNorHidesARelease(t *testing.T) {
	skipIfShort(t)
	s := newShop(t)
	s.teach(s.requests(modelSize)...)
	line := 1000
	for range 8 {
		for i, r := range s.requests(400) {
			r = r.with("session loaded", "INFO", "feature flags evaluated")
			if i%2 == 0 {
				line++
				r = r.with("session loaded", "INFO", phrase(line))
			}
			s.serve(r)
		}
		s.refresh()
		require.Less(t, s.stats().Events, 500)
		require.InEpsilon(t, modelSize, s.stats().Sequences, 0.25)
	}
	assert.False(t, s.detects(paidCheckout().with("session loaded", "INFO", "feature flags evaluated")))
}

// skipIfShort keeps a test of much data, and no new concurrency, out of the race detector's run.
func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("needs much data")
	}
}
