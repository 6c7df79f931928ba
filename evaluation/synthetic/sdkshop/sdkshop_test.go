package sdkshop

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func twoMinutesWith(event Event) Log {
	return Generate(Options{Seed: 3, Start: time.Unix(0, 0), Length: 2 * time.Minute, Events: map[Event]Span{event: {time.Minute, 2 * time.Minute}}})
}

// errorsOf counts a log's errors by pod.
func errorsOf(log Log) map[string]int {
	errors := map[string]int{}
	for _, r := range log.Records {
		if r.Severity == failure {
			errors[r.Pod.Name]++
		}
	}
	return errors
}

// The demo tells its reader all this about the events.
func TestEventsShowOnlyWhereTheyShould(t *testing.T) {
	for _, event := range []Event{Deploy, GatewayErrors, MailerHangs, DoubleCharge} {
		log := twoMinutesWith(event)
		assert.NotEmpty(t, log.Hit[event])
		assert.Empty(t, errorsOf(log))
	}
	assert.Len(t, twoMinutesWith(DoubleCharge).Hit[DoubleCharge], 1)
	assert.Equal(t, map[string]int{"invoices-1": 1}, errorsOf(twoMinutesWith(BrokenInvoice)))
	full := twoMinutesWith(FullDisk)
	assert.Equal(t, map[string]int{FullPod: len(full.Hit[FullDisk])}, errorsOf(full))

	for event, service := range map[Event]string{ShippingDown: Shipping, MailerHangs: Mailer} {
		own := slices.DeleteFunc(twoMinutesWith(event).Records, func(r Record) bool { return r.Pod.Service != service })
		require.NotEmpty(t, own)
		assert.InDelta(t, 59, own[len(own)-1].Time.Unix(), 1, "the last word of %s", service)
	}
}

func TestBatchesHaveEveryRecord(t *testing.T) {
	log := twoMinutesWith(Deploy)
	assert.Equal(t, log, twoMinutesWith(Deploy))
	records := 0
	for last, batch := range log.Batches() {
		records += batch.LogRecordCount()
		assert.Equal(t, log.Records[records-1].Time, last)
	}
	assert.Len(t, log.Records, records)
}
