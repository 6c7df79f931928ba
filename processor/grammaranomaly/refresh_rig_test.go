package grammaranomaly

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/config/configoptional"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// An edit changes the lines of one request.
type edit = func([]line) []line

// liveShop is a processor that has learned the shop, and refreshes its model.
type liveShop struct {
	*rig
	config *Config
	rng    *rand.Rand
	// release has the edits that every request gets.
	release []edit
}

const (
	refreshInterval = 2 * time.Minute
	shopSize        = 1000
)

func withRefresh(c *Config) {
	c.Model.Learn = configoptional.Some(LearnConfig{Sequences: shopSize, Refresh: refreshInterval})
}

func openShop(t *testing.T, edits ...func(*Config)) *liveShop {
	config := newConfig(t, append([]func(*Config){withSummaries, withEndWhen, withLearning(0), withRefresh}, edits...)...)
	return &liveShop{rig: start(t, config), config: config, rng: rand.New(rand.NewPCG(1, 2))}
}

// learnedFile spares all tests but the first the learning.
var learnedFile []byte

func learnedShop(t *testing.T, edits ...func(*Config)) *liveShop {
	s := openShop(t, append(edits, func(c *Config) {
		if learnedFile != nil {
			require.NoError(t, os.WriteFile(c.Model.Path, learnedFile, 0o600))
		}
	})...)
	if learnedFile == nil {
		s.serve(shopSize, 0)
		learnedFile = must(os.ReadFile(s.config.Model.Path))
		require.NoError(t, s.Shutdown(t.Context()))
		return learnedShop(t, edits...)
	}
	s.rng = rand.New(rand.NewPCG(3, 4)) // other requests than it learned from
	s.probe()
	pass(idle) // until then, a new first line may be a missed start
	return s
}

// requests returns healthy ones that begin now, as the release and the edits have them.
func (s *liveShop) requests(count int, edits ...edit) (all [][]line) {
	keys, requests := byKey(traffic(s.rng.Uint64(), count))
	for _, key := range keys {
		lines := requests[key]
		shift := time.Since(lines[0].at)
		for i := range lines {
			lines[i].at = lines[i].at.Add(shift)
		}
		for _, edit := range slices.Concat(edits, s.release) {
			lines = edit(lines)
		}
		all = append(all, lines)
	}
	return all
}

// serve spreads requests over some time, and returns the share of sequences detected.
func (s *liveShop) serve(count int, over time.Duration, edits ...edit) float64 {
	const bursts = 10
	detections, scored := s.metric("detections"), s.metric("score")
	for range bursts {
		s.send(slices.Concat(s.requests(count/bursts, edits...)...)...)
		pass(over / bursts)
	}
	return float64(s.metric("detections")-detections) / float64(max(1, s.metric("score")-scored))
}

// interval serves requests up to and including the next refresh.
func (s *liveShop) interval(count int, edits ...edit) float64 {
	refreshes := s.metric("model_refreshes")
	detected := s.serve(count, refreshInterval*2/3, edits...)
	for s.metric("model_refreshes") == refreshes {
		pass(time.Second)
	}
	return detected
}

// probe returns the verdict on a checkout, or whatever an edit makes of it.
func (s *liveShop) probe(edits ...edit) received {
	lines := checkout(fmt.Sprint("probe-", lastID.Add(1)))
	for _, edit := range slices.Concat(edits, s.release) {
		lines = edit(lines)
	}
	s.send(lines...)
	batches := s.taken()
	return withKey(lines[0].key, flatten("", batches[len(batches)-1]))[0]
}

func (s *liveShop) saved() *model.Partition {
	return must(model.Load(s.config.Model.Path)).Partition("")
}

func (s *liveShop) knows(level, text string) bool {
	return s.saved().Vocabulary.Match(line{level: level, text: text}.message()).Known()
}

// shareWith is that of the model's sequences with one event that also have another.
func (s *liveShop) shareWith(text, among string) float64 {
	p, with, all := s.saved(), 0, 0
	for _, sample := range p.Samples() {
		var names string
		for _, e := range sample.Events {
			names += p.Vocabulary.Name(template.ID(e))
		}
		if strings.Contains(names, among) {
			all += sample.Count
			if strings.Contains(names, text) {
				with += sample.Count
			}
		}
	}
	return float64(with) / float64(all)
}

func (s *liveShop) opened() (kinds []string) {
	for _, record := range s.incidents("open") {
		kinds = append(kinds, record.incident("kind")+": "+record.Body().Str())
	}
	return kinds
}

// after puts a line after the first that begins with some text, if there is one.
func after(text, level, added string) edit {
	return func(lines []line) []line {
		at := slices.IndexFunc(lines, func(l line) bool { return strings.HasPrefix(l.text, text) })
		if at < 0 {
			return lines
		}
		l := lines[at]
		l.id, l.level, l.text, l.at = lastID.Add(1), level, added, l.at.Add(time.Nanosecond)
		return slices.Insert(lines, at+1, l)
	}
}

func reworded(was, is string) edit {
	return func(lines []line) []line {
		for i := range lines {
			lines[i].text = strings.Replace(lines[i].text, was, is, 1)
		}
		return lines
	}
}

func skipping(text string) edit { return func(lines []line) []line { return without(lines, text) } }

// sometimes applies edits to one request in so many.
func sometimes(every int, edits ...edit) edit {
	count := 0
	return func(lines []line) []line {
		count++
		for i := 0; i < len(edits) && count%every == 0; i++ {
			lines = edits[i](lines)
		}
		return lines
	}
}

// weeklyJob turns a request into a rare one that shares two of its lines.
func weeklyJob(lines []line) []line {
	job := checkout(lines[0].key)[:5]
	for i, text := range []string{"weekly export begins", "session loaded for customer c00001", "ledger archived", "report mailed", "request done in 9ms"} {
		job[i].text = text
	}
	return job
}
