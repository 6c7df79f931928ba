package main

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// These guard the figures of docs/accuracy.md as they are published there, to their last digit.
const lastDigit = 0.0005

// oneDraw keeps the tests quick. A draw is within the published range of ten.
func oneDraw(t *testing.T) method {
	dataset.Path(t, "recorded")
	t.Parallel()
	m := released()
	m.draws = 1
	return m
}

func TestPublicDataSets(t *testing.T) {
	m := oneDraw(t)
	for _, c := range []struct {
		split                 split
		auc, bestF1           float64
		detected, falseAlarms int
		// ADFA has no detection at the default threshold, so it is guarded one lower.
		threshold float64
	}{
		{hdfs(), 1, 0.992, 10011, 6, verdict.DefaultThreshold},
		{rawHDFS(), 1, 0.998, 210, 0, verdict.DefaultThreshold},
		{adfa(), 0.863, 0.575, 100, 82, verdict.DefaultThreshold - 1},
		{bgl(), 0.993, 0.973, 657, 1, verdict.DefaultThreshold},
		{xlock(), 1, 1, 2, 0, verdict.DefaultThreshold},
	} {
		j := m.train(c.split)
		got := j.measure(j.score, c.threshold)
		assert.GreaterOrEqual(t, got.AUC, c.auc-lastDigit, c.split.name)
		assert.GreaterOrEqual(t, got.BestF1, c.bestF1-lastDigit, c.split.name)
		assert.GreaterOrEqual(t, got.Detected, c.detected, c.split.name)
		assert.LessOrEqual(t, got.FalseAlarms, c.falseAlarms, c.split.name)
		assert.Zero(t, j.onShuffledNormals(), c.split.name)
	}
}

func TestFaultsInTraining(t *testing.T) {
	m := oneDraw(t)
	assert.GreaterOrEqual(t, m.tryPolluted(rawHDFS(), 0.003)[0].F1, 0.995-lastDigit)
	// With ten times as many, the commonest fault is routine, but the others still rank high.
	assert.GreaterOrEqual(t, m.tryPolluted(rawHDFS(), 0.03)[0].AUC, 0.995-lastDigit)
	detected, falseAlarms := m.withErrors(5)
	assert.Equal(t, detected.of, detected.count)
	assert.LessOrEqual(t, falseAlarms.count, 5)
}

func TestRecordings(t *testing.T) {
	m := oneDraw(t)
	// A request of these kinds is ordinary by itself, or differs only in a size.
	ordinary := []string{"", "decline_surge", "wrong_password_burst", "huge_result"}
	for _, c := range []struct {
		recording
		falseAlarms int
	}{{postgres(), 5}, {pino(), 4}} {
		j := m.train(c.split)
		detected := j.detections(where(c.mixed, func(s logged) bool { return !slices.Contains(ordinary, c.kinds[s.Key]) }))
		assert.Equal(t, detected.of, detected.count, c.name)
		assert.LessOrEqual(t, j.detections(c.normal).count, c.falseAlarms, c.name)
		assert.Empty(t, j.replay(asTheyClose(c.normal)), c.name)
	}
	declines, passwords, _ := m.tryBursts()
	assert.Equal(t, []int{8, 10}, []int{declines, passwords})
}

func TestHadoop(t *testing.T) {
	got := oneDraw(t).tryHadoop()[0]
	assert.Equal(t, fraction{3, 3}, got.fatal)
	assert.LessOrEqual(t, got.falseAlarms.share(), 0.018+lastDigit)
}

func TestTrainTicket(t *testing.T) {
	got, onHealthy := oneDraw(t).diagnoseTrainTicket()
	assert.GreaterOrEqual(t, got.found.count, 19)
	assert.GreaterOrEqual(t, got.rightService.count, 18)
	assert.LessOrEqual(t, got.alarms, 28)
	assert.Zero(t, onHealthy)
}
