package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// The floors are a little under the figures of docs/accuracy.md.
func TestAccuracyHolds(t *testing.T) {
	dataset.Path(t, "sequences")
	load := func(s split, err error) split {
		require.NoError(t, err)
		return s
	}
	hdfs := load(loadSequences("hdfs"))
	for name, c := range map[string]struct {
		split           split
		auc, bestF1, f1 float64
		falseAlarmShare float64
	}{
		"hdfs":          {hdfs, 0.999, 0.99, 0.98, 0.002},
		"polluted hdfs": {pollute(0.01)(hdfs, 0), 0.99, 0.94, 0.93, 0.005},
		"raw/hdfs":      {load(loadRawHDFS()), 0.999, 0.99, 0.96, 0.002},
		"adfa":          {load(loadSequences("adfa")), 0.86, 0.56, 0, 0.002},
		"bgl":           {load(loadSequences("bgl")), 0.985, 0.97, 0.05, 0.002},
		"xlock":         {load(loadSequences("xlock")), 1, 1, 1, 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			model, err := train(c.split, false)
			require.NoError(t, err)
			m := model.measure(model.score, verdict.DefaultThreshold)
			assert.GreaterOrEqual(t, m.AUC, c.auc)
			assert.GreaterOrEqual(t, m.BestF1, c.bestF1)
			assert.GreaterOrEqual(t, m.F1, c.f1)
			assert.LessOrEqual(t, float64(m.FalseAlarms), c.falseAlarmShare*float64(len(c.split.normal)))
		})
	}
}
