package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"go.opentelemetry.io/collector/pdata/plog"
)

func TestFiguresAreRoundedAndNotCut(t *testing.T) {
	record := plog.NewLogRecord()
	record.Attributes().PutDouble("anomaly.density", 7.0/13)
	record.Attributes().PutDouble("anomaly.score", 12.5)
	assert.Equal(t, "0.54", attribute(record, "density"))
	assert.Equal(t, "12.50", attribute(record, "score"))
}
