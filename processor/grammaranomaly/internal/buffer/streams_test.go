package buffer

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"go.opentelemetry.io/collector/client"
)

func keyed(key string, from time.Duration, words string) []line {
	made := lines(from, words)
	for i := range made {
		made[i].key = key
	}
	return made
}

func TestAStartIsInDoubtWhereAStreamBegins(t *testing.T) {
	run(t, "at our start, by the records' clock", func(_ *testing.T, r *rig) {
		r.send(slices.Concat(keyed("a", 0, "write done"), keyed("b", 0, "open read write done"), keyed("c", time.Minute, "read write done"))...)
		r.pass(graced)
		assert.ElementsMatch(t, []string{"... write done", "open read write done", "read write done"}, r.sequences())
	})
	run(t, "or without one by ours", func(_ *testing.T, r *rig) {
		r.send(line{text: "write", key: "a"}, line{text: "done", key: "a"})
		r.pass(idle)
		r.send(line{text: "write", key: "b"}, line{text: "done", key: "b"})
		r.pass(idle)
		r.expect("... write done", "write done")
	})
	run(t, "when another resource joins", func(_ *testing.T, r *rig) {
		r.send(keyed("a", 0, "open read write done")...)
		r.pass(time.Hour)
		r.send(line{text: "write", service: "new", at: time.Hour}, line{text: "done", service: "new", at: time.Hour})
		r.pass(graced)
		r.expect("open read write done", "... write done")
	})
}

func TestARebalance(t *testing.T) {
	type consumer struct {
		*rig
		offsets [2]int
	}
	send := func(c *consumer, partition int, key, words string) {
		c.offsets[partition]++
		metadata := client.NewMetadata(map[string][]string{
			"kafka.topic": {"logs"}, "kafka.partition": {fmt.Sprint(partition)}, "kafka.offset": {fmt.Sprint(c.offsets[partition])},
		})
		c.sendIn(client.NewContext(context.Background(), client.Info{Metadata: metadata}), keyed(key, time.Since(c.closedKeys.epoch), words)...)
	}
	flow := func(c *consumer, partitions ...int) {
		for range 70 {
			for _, partition := range partitions {
				send(c, partition, fmt.Sprint(partition, time.Now()), "search read done")
			}
			c.pass(time.Second)
		}
	}
	odd := func(c *consumer) []string {
		return slices.DeleteFunc(c.sequences(), func(s string) bool { return s == "search read done" })
	}
	run(t, "excuses what it cuts", func(t *testing.T, r *rig) {
		c := &consumer{rig: r}
		flow(c, 0)
		send(c, 1, "came", "write done")
		flow(c, 0, 1)
		send(c, 1, "went", "open read")
		flow(c, 0)
		c.offsets[1] += 70
		send(c, 1, "came back", "read write done")
		flow(c, 0, 1)
		assert.Equal(t, []string{"... write done", "open read ...", "... read write done"}, odd(c))
	})
	run(t, "is not steady traffic, nor an outage", func(t *testing.T, r *rig) {
		c := &consumer{rig: r}
		flow(c, 0, 1)
		send(c, 1, "skips", "write done")
		send(c, 1, "hangs", "open read")
		flow(c, 0, 1)
		send(c, 1, "dies", "open read write")
		flow(c)
		assert.Equal(t, []string{"write done", "open read", "open read write"}, odd(c))
	})
}
