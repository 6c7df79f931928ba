package model

import (
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

const day = 24 * time.Hour

func twoPartitions(t *testing.T) *Model {
	trainer := newTrainer(t, Settings{PartitionBy: "service.name"})
	jobs := slices.Repeat([]request{job("begin", "work", "end")}, 100)
	m, _ := finish(t, feed(t, feed(t, trainer, "busy", jobs...), "quiet", jobs...))
	return m
}

// refreshed has some jobs come in each partition, and the result go through its file.
func refreshed(t *testing.T, m *Model, age time.Duration, jobs map[string]int) (*Model, Changes) {
	all := map[string]Recent{}
	for name, count := range jobs {
		recent := Recent{Examples: map[template.ID][]Example{}, Age: age}
		for range count {
			recent.observe(m.Partition(name), "begin", "work", "end")
		}
		all[name] = recent
	}
	m, changes, err := m.Refresh(t.Context(), all, day)
	require.NoError(t, err)
	m, err = Decode(m.Encode())
	require.NoError(t, err)
	return m, changes
}

func TestANewPartitionNeedsFewerSequencesTheLongerItWaits(t *testing.T) {
	m, err := twoPartitions(t).WithPartitions([]string{"new", "busy", "new"})
	require.NoError(t, err)
	require.Len(t, m.Partitions(), 3)
	for _, c := range []struct {
		jobs  int
		age   time.Duration
		joins bool
	}{{100, 0, true}, {60, 0, false}, {60, day / 2, true}, {minJoining - 1, 2 * day, false}} {
		next, changes := refreshed(t, m, c.age, map[string]int{"new": c.jobs})
		assert.Equal(t, c.joins, next.Partition("new").HasSequences(), c)
		assert.Equal(t, !c.joins, slices.Contains(changes.Waiting, "new"), c)
	}
}

func TestASilentPartitionIsForgottenAfterFortyDays(t *testing.T) {
	m, err := twoPartitions(t).WithPartitions([]string{"stray"})
	require.NoError(t, err)
	pass := func(days int, jobs map[string]int) {
		for range days {
			m, _ = refreshed(t, m, 0, jobs)
		}
	}
	pass(39, map[string]int{"busy": 5})
	assert.Nil(t, m.Partition("stray"), "it was never learned")
	pass(50, nil) // the pipeline is down
	pass(1, map[string]int{"busy": 5, "quiet": 1})
	pass(39, map[string]int{"busy": 5})
	require.NotNil(t, m.Partition("quiet"))
	m, changes := refreshed(t, m, 0, map[string]int{"busy": 5})
	assert.Equal(t, []string{"quiet"}, changes.Forgotten)
	assert.Len(t, m.Partitions(), 1)
}

func TestPartitionsJoinOnlyWhileThereIsRoom(t *testing.T) {
	var names []string
	for i := range MaxPartitions {
		names = append(names, strconv.Itoa(i))
	}
	m, err := twoPartitions(t).WithPartitions(names)
	require.ErrorIs(t, err, ErrTooManyPartitions)
	assert.Len(t, m.Partitions(), MaxPartitions)
}
