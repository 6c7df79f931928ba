package grammaranomaly

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
)

// simulation drives a processor with random limits, arrivals, pauses and faults.
type simulation struct {
	t      *testing.T
	rng    *rand.Rand
	config *Config
	disk   *disk
	runs   []*rig // the last is running

	waiting  map[string][]line // by tenant, in order
	requests map[[2]string][]line
	tenants  map[int64]string // by line id
	lastSeen map[[2]string]time.Time
	lapsed   map[[2]string]bool // silent for so long that the key counts as new
	crashed  bool
	// A run has full disks or crashes. Both at once may lose the marks of closed
	// sequences, so that a late rest passes for whole.
	fillsDisk bool
}

func TestSimulation(t *testing.T) {
	for seed := range uint64(30) {
		bubble(t, fmt.Sprint("seed ", seed), func(t *testing.T) {
			s := newSimulation(t, seed)
			for len(s.waiting) > 0 {
				s.step()
			}
			s.finish()
			s.check()
		})
	}
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func newSimulation(t *testing.T, seed uint64) *simulation {
	rng := rand.New(rand.NewPCG(seed, 0))
	s := &simulation{t: t, rng: rng, disk: newDisk(), waiting: map[string][]line{}, requests: map[[2]string][]line{}, tenants: map[int64]string{}}
	s.lastSeen, s.lapsed = map[[2]string]time.Time{}, map[[2]string]bool{}
	nothing := func(*Config) {}
	s.config = newConfig(t, withTenants, withEndWhen, pick(rng, nothing, withSummaries), pick(rng, nothing, withStorage), func(c *Config) {
		c.MetadataCardinalityLimit = pick(rng, 2, 10, 10)
		c.Sequence.MaxAge = pick(rng, 40*time.Second, time.Hour)
		c.Limits = LimitsConfig{
			OpenSequences:   pick(rng, 5, 1000, 1000),
			SequenceRecords: pick(rng, 6, 1000, 1000),
			BufferedBytes:   pick(rng, 30_000, 1<<20),
			BatchRecords:    pick(rng, 3, 1000),
		}
	})
	for _, tenant := range []string{"a", "b", "c"} {
		for _, l := range traffic(seed, 30) { // the same keys for all
			s.waiting[tenant] = append(s.waiting[tenant], l)
			if rng.IntN(20) == 0 {
				s.waiting[tenant] = append(s.waiting[tenant], keyless())
			}
		}
		for _, l := range s.waiting[tenant] {
			s.tenants[l.id] = tenant
			s.requests[[2]string{tenant, l.key}] = append(s.requests[[2]string{tenant, l.key}], l)
		}
	}
	// In summary mode, a partial refusal that cannot be stored makes the sender repeat records.
	s.fillsDisk = s.config.Mode == modeHold && rng.IntN(2) == 0
	s.runs = []*rig{startOn(t, s.config, s.disk)}
	return s
}

func (s *simulation) running() *rig { return s.runs[len(s.runs)-1] }

func (s *simulation) step() {
	r := s.running()
	switch roll := s.rng.IntN(100); {
	case roll < 70:
		s.arrive(pick(s.rng, "a", "b", "c"))
	case roll < 82:
		pass(pick(s.rng, time.Millisecond, time.Second, time.Second, 4*time.Second, 20*time.Second))
	case roll < 94:
		slow := func(context.Context, plog.Logs) error { time.Sleep(700 * time.Millisecond); return nil }
		r.answer(pick(s.rng, nil, nil, nil, slow, refuse, spoilAndRefuse, r.takeHalf))
	case s.config.Storage == nil:
	case s.fillsDisk:
		s.disk.set(s.rng.IntN(3) == 0, false)
	case roll < 97:
		s.disk, s.crashed = s.disk.crash(r), true
		pass(time.Minute)
		s.runs = append(s.runs, startOn(s.t, s.config, s.disk))
	}
}

// arrive offers a tenant's next batch. Like a real sender, it keeps what is refused.
func (s *simulation) arrive(tenant string) {
	lines := s.waiting[tenant]
	if len(lines) == 0 {
		return
	}
	n := min(len(lines), 1+s.rng.IntN(20))
	if err := s.running().offer(tenant, logsOf(lines[:n])); err != nil {
		requireRetryable(s.t, err)
		return
	}
	s.waiting[tenant] = lines[n:]
	if n == len(lines) {
		delete(s.waiting, tenant)
	}
	for _, l := range lines[:n] {
		request := [2]string{tenant, l.key}
		if seen, ok := s.lastSeen[request]; ok && time.Since(seen) > 5*time.Minute {
			s.lapsed[request] = true
		}
		s.lastSeen[request] = time.Now()
	}
	const oneBatch = 25_000
	require.LessOrEqual(s.t, s.running().metric("buffered_bytes"), s.config.Limits.BufferedBytes+oneBatch)
	require.LessOrEqual(s.t, s.running().metric("open_sequences"), s.config.Limits.OpenSequences)
}

func (s *simulation) finish() {
	r := s.running()
	r.answer(nil)
	s.disk.set(false, false)
	if s.config.Storage != nil || s.rng.IntN(2) == 0 {
		pass(2 * time.Minute)
		require.Zero(s.t, r.metric("buffered_bytes"))
	}
	require.NoError(s.t, r.Shutdown(s.t.Context()))
	require.Equal(s.t, r.metric("records_in"), r.metric("records_out"))
	stored, _ := s.disk.chunks()
	require.Empty(s.t, stored)
}

func (s *simulation) check() {
	copies, summarized := map[int64]int{}, 0
	for _, r := range s.runs {
		for _, record := range r.records() {
			copies[record.id()]++
			require.Equal(s.t, s.tenants[record.id()], record.tenant)
			require.Equal(s.t, s.config.Mode == modeHold && record.key() != "", record.has("anomaly.score"))
		}
		for _, summary := range r.summaries() {
			summarized += int(summary.get("anomaly.length").Int())
		}
		for _, record := range r.verdicts() {
			s.checkVerdict(record)
		}
	}

	require.Len(s.t, copies, len(s.tenants), "every record came out")
	if s.crashed {
		return
	}
	for id, count := range copies {
		require.Equal(s.t, 1, count, "record %d", id)
	}
	if s.config.Mode == modeSummary {
		for request, lines := range s.requests {
			if request[1] != "" {
				summarized -= len(lines)
			}
		}
		require.Zero(s.t, summarized, "every event is in one summary")
	}
}

// checkVerdict allows an unmarked verdict only on a whole request, or on the start
// of one whose sender then fell silent.
func (s *simulation) checkVerdict(record received) {
	request := [2]string{record.tenant, record.key()}
	if record.partial() || s.lapsed[request] {
		return
	}
	lines := s.requests[request]
	length := int(record.get("anomaly.length").Int())
	if s.config.Mode == modeHold {
		length = int(float64(record.get("anomaly.info").Int())/record.get("anomaly.density").Double() + 0.5)
		require.Less(s.t, slices.IndexFunc(lines, func(l line) bool { return l.id == record.id() }), length)
	}
	require.LessOrEqual(s.t, length, min(len(lines), s.config.Limits.SequenceRecords))
	requireWhole(s.t, shopModel(), lines[:length], []received{record})
}
