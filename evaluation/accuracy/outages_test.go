package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/incident"
)

func TestEachOfTheShopsEventsIsOneIncident(t *testing.T) {
	dataset.Path(t, shopFolder)
	events, others, detected := released().watchShop()
	for _, e := range events {
		require.Len(t, e.incidents, 1, e.name)
		in := e.incidents[0]
		if !e.isFault {
			assert.Equal(t, incident.Change, in.Kind, e.name)
		}
		if e.service == "postgres" { // which keeps no log here
			assert.Contains(t, in.Reason, "ECONNREFUSED")
			assert.Empty(t, in.Common)
		} else {
			assert.Equal(t, e.service, in.Source, e.name)
		}
		if e.name == "12-one-replica-fails" {
			assert.Equal(t, []string{"service.instance.id=orders-2"}, in.Common)
		}
	}
	assert.Empty(t, alarmsAmong(others))
	assert.LessOrEqual(t, detected.share(), 0.003)
}

func TestWeeksOutOfMemoryAreAFewPages(t *testing.T) {
	dataset.Path(t, "raw/linux")
	inOutage, _ := released().watchLinux()
	assert.NotEmpty(t, pagesAmong(inOutage))
	assert.LessOrEqual(t, len(alarmsAmong(inOutage)), 10)
}
