package forward

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/processor/processortest"
	"go.uber.org/zap"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metadata"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// rig is an outbox before a consumer that fails on batches as told.
type rig struct {
	*Outbox
	mu      sync.Mutex
	fails   func(bodies []string) error
	taken   []string
	batches []plog.Logs
	calls   []time.Time
	done    int // records
}

func run(t *testing.T, name string, test func(*testing.T, *rig)) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			r := &rig{}
			next, _ := consumer.NewLogs(r.consume)
			counts, err := metrics.New(processortest.NewNopSettings(metadata.Type))
			require.NoError(t, err)
			r.Outbox = New(Settings{Next: next, BatchRecords: 100, SuspectBytes: 1 << 30, Done: r.acknowledge, Metrics: counts, Logger: zap.NewNop()})
			defer r.cancel()
			test(t, r)
		})
	})
}

func (r *rig) consume(_ context.Context, logs plog.Logs) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.calls = append(r.calls, time.Now())
	var bodies []string
	for _, record := range new(origin.Cache).Copy(logs) {
		bodies = append(bodies, record.Log.Decode().Body().Str())
	}
	if r.fails != nil {
		if err := r.fails(bodies); err != nil {
			return err
		}
	}
	r.taken, r.batches = append(r.taken, bodies...), append(r.batches, logs)
	return nil
}

func (r *rig) acknowledge(parcels []*Parcel, delivered bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, parcel := range parcels {
		if delivered {
			r.done += len(parcel.Records)
		}
	}
}

func (r *rig) fail(fails func([]string) error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.fails = fails
}

func recordsOf(bodies ...string) []origin.Record {
	logs := plog.NewLogs()
	resource := logs.ResourceLogs().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", "shop")
	records := resource.ScopeLogs().AppendEmpty().LogRecords()
	for _, body := range bodies {
		records.AppendEmpty().Body().SetStr(body)
	}
	return new(origin.Cache).Copy(logs)
}

// push sends parcels of up to ten records, and lets some time pass.
func (r *rig) push(bodies []string, then time.Duration) {
	var parcels []*Parcel
	for some := range slices.Chunk(recordsOf(bodies...), 10) {
		parcels = append(parcels, &Parcel{Records: some})
	}
	r.Push(parcels)
	time.Sleep(then)
	synctest.Wait()
}

func numbered(n int) (bodies []string) {
	for i := range n {
		bodies = append(bodies, fmt.Sprint(i))
	}
	return bodies
}

var errBroken = errors.New("cannot parse")

func failOnBad(err error) func([]string) error {
	return func(bodies []string) error {
		if slices.Contains(bodies, "bad") {
			return err
		}
		return nil
	}
}

func TestABadRecordHoldsUpNoOthers(t *testing.T) {
	for name, test := range map[string]struct {
		good, bad int
		within    time.Duration
	}{
		"among many": {99, 1, 20 * time.Second},
		"alone":      {0, 1, 5 * time.Second},
		"with more":  {80, 20, 30 * time.Second},
		"all":        {0, 100, 8 * time.Minute},
	} {
		run(t, name, func(t *testing.T, r *rig) {
			r.fail(failOnBad(errBroken))
			bodies := append(numbered(test.good), slices.Repeat([]string{"bad"}, test.bad)...)
			rand.New(rand.NewPCG(1, 0)).Shuffle(len(bodies), func(i, j int) { bodies[i], bodies[j] = bodies[j], bodies[i] })
			r.push(bodies, test.within)
			assert.ElementsMatch(t, numbered(test.good), r.taken)

			for i := range 400 {
				r.push([]string{"later"}, time.Second)
				require.Len(t, r.taken, test.good+i+1)
			}
			assert.Equal(t, test.bad, r.pending, "they are kept while there is room")
			assert.Zero(t, r.Shutdown(t.Context()))
			assert.Equal(t, len(bodies)+400, r.done)
		})
	}
	run(t, "nor does each of a steady few", func(t *testing.T, r *rig) {
		r.fail(failOnBad(errBroken))
		for range 100 {
			r.push(append(numbered(99), "bad"), 100*time.Millisecond)
		}
		assert.Len(t, r.taken, 9900)
	})
	run(t, "and the oldest go when they take too much room", func(t *testing.T, r *rig) {
		r.SuspectBytes = 2 * (&Parcel{Records: recordsOf("bad 0")}).memory()
		r.fail(func(bodies []string) error {
			if strings.HasPrefix(bodies[0], "bad") {
				return errBroken
			}
			return nil
		})
		for i := range 5 {
			r.push([]string{fmt.Sprint("bad ", i)}, 10*time.Second)
			r.push([]string{"good"}, 10*time.Second)
		}
		assert.Equal(t, 5, r.pending, "not in haste")
		for range 100 {
			r.push([]string{"good"}, 5*time.Second)
		}
		r.fail(nil)
		r.push(nil, 20*time.Second)
		assert.ElementsMatch(t, []string{"bad 3", "bad 4"}, r.taken[105:])
	})
}

func TestAnOutageDropsNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for name, fails := range map[string]func([]string) error{
		"whole": func([]string) error { return errBroken },
		"flaky": func([]string) error {
			if rng.IntN(5) > 0 {
				return errBroken
			}
			return nil
		},
		"of one stream":            failOnBad(fmt.Errorf("export: %w", status.Error(codes.ResourceExhausted, "rate limit"))),
		"of one queue":             failOnBad(errors.New("sending queue is full")),
		"of a processor like this": failOnBad(Busy(errBroken)),
		"of one route":             failOnBad(&net.OpError{Op: "dial", Err: errBroken}),
	} {
		run(t, name, func(t *testing.T, r *rig) {
			r.SuspectBytes = 0
			r.fail(fails)
			var sent []string
			for i := range 60 {
				bodies := append(numbered(i%7), "bad")
				sent = append(sent, bodies...)
				r.push(bodies, time.Minute)
			}
			r.fail(nil)
			r.push(nil, 20*time.Second)
			assert.ElementsMatch(t, sent, r.taken)
			assert.Equal(t, len(sent), r.done)
		})
	}
}

func TestRetriesBackOffWithJitter(t *testing.T) {
	run(t, "", func(t *testing.T, r *rig) {
		r.fail(func([]string) error { return errBroken })
		r.push(numbered(100), 2*time.Minute)
		pauses := map[time.Duration]bool{}
		for i := 10; i < len(r.calls); i++ {
			pause := r.calls[i].Sub(r.calls[i-1])
			assert.InDelta(t, maxBackoff, pause, float64(maxBackoff/2))
			pauses[pause] = true
		}
		assert.Greater(t, len(pauses), 10)
	})
}

func TestOwnRecordsGoApartUnderOurScope(t *testing.T) {
	run(t, "", func(t *testing.T, r *rig) {
		records := recordsOf("theirs", "ours")
		r.Push([]*Parcel{{Records: records[:1]}, OwnRecord("", records[1].Origin, records[1].Log.Decode())})
		synctest.Wait()
		require.Len(t, r.batches, 2)
		resource := r.batches[1].ResourceLogs().At(0)
		assert.Equal(t, map[string]any{"service.name": "shop"}, resource.Resource().Attributes().AsRaw())
		assert.Equal(t, metadata.ScopeName, resource.ScopeLogs().At(0).Scope().Name())
		assert.Equal(t, []string{"theirs", "ours"}, r.taken)
	})
}
