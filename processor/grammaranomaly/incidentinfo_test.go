package grammaranomaly

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/attribute"
)

func TestIncidentInfo(t *testing.T) {
	bubble(t, "is one series, for as long as the incident is open", func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen, withIncidents))
		r.checkouts("", 10)
		require.Zero(t, r.metric("incident_info"))

		r.checkouts("", 30, ledgerDown)
		faults := r.incidents()
		for len(faults) > 0 && faults[0].incident("kind") != "fault" {
			faults = faults[1:]
		}
		require.NotEmpty(t, faults)
		labels := []attribute.KeyValue{
			attribute.String("id", faults[0].incident("id")), attribute.String("kind", "fault"),
			attribute.String("source", "shop"), attribute.String("reason", faults[0].Body().Str()),
		}
		for range 3 {
			assert.Equal(t, 1, r.metric("incident_info"))
			assert.Equal(t, 1, r.metric("incident_info", labels...))
			r.checkouts("", 30, ledgerDown)
		}

		pass(resolveAfter + time.Minute)
		require.Len(t, r.incidents("resolved"), 1)
		_, err := r.telemetry.GetMetric("otelcol_processor_grammar_anomaly_incident_info")
		assert.ErrorContains(t, err, "not found", "not even a series that is 0")
	})
	bubble(t, "stays while another tenant has the same id", func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen, withIncidents, withTenants))
		r.checkouts("north", 30, ledgerDown)
		r.checkouts("south", 120, ledgerDown)
		opened := r.incidents("open")
		require.Len(t, opened, 2)
		require.Equal(t, opened[0].incident("id"), opened[1].incident("id"))
		assert.Equal(t, 1, r.metric("incident_info"))

		pass(resolveAfter - time.Minute)
		require.Len(t, r.incidents("resolved"), 1)
		assert.Equal(t, 1, r.metric("incident_info"))
		pass(2 * time.Minute)
		assert.Zero(t, r.metric("incident_info"))
	})
	bubble(t, "is absent if incidents are off", func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen))
		r.checkouts("", 30, ledgerDown)
		assert.Zero(t, r.metric("incident_info"))
	})
}
