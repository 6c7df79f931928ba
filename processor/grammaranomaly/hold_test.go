package grammaranomaly

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/otel/attribute"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func TestInterleavedRequestsGetTheirVerdicts(t *testing.T) {
	faults := []synthetic.Fault{synthetic.Skipped, synthetic.Repeated, synthetic.Swapped, synthetic.NewError}
	log := synthetic.Generate(synthetic.Options{Seed: 7, Requests: 100, Faults: faults})
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		r, lines := start(t, newConfig(t, withMode, withEndWhen)), linesOf(log)
		for batch := range slices.Chunk(lines, 37) {
			r.send(batch...)
		}

		requireEachOnce(t, lines, r.records())
		keys, sequences := byKey(lines)
		detections := 0
		for _, key := range keys {
			got := withKey(key, r.verdicts())
			requireWhole(t, shopModel(), sequences[key], got)
			assert.Equal(t, got[0].detected(), got[0].has("anomaly.reason"))
			if got[0].detected() {
				detections++
			} else {
				assert.Equal(t, synthetic.None, log.Faulty[key])
			}
		}
		for name, want := range map[string]int{
			"records_in": len(lines), "records_out": len(lines), "sequences_closed": 100, "score": 100,
			"detections": detections, "unseen_events": 1, "open_sequences": 0, "buffered_bytes": 0,
		} {
			assert.Equal(t, want, r.metric(name), name)
		}
	})
}

func TestReasonAndCulpritPointAtTheNewError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, lines := start(t, newConfig(t)), checkout("a")
		failure := line{id: lastID.Add(1), at: lines[5].at.Add(1), key: "a", level: "ERROR", text: "ledger write failed for 4711"}
		r.send(append(lines, failure)...) // last to arrive, seventh in time
		pass(idle)

		require.Len(t, r.records(), 11)
		for _, record := range r.records() {
			assert.Contains(t, record.get("anomaly.reason").Str(), "ledger write failed")
			assert.NotContains(t, record.get("anomaly.reason").Str(), "4711")
			assert.Equal(t, record.id() == failure.id, record.has("anomaly.culprit"), record.Body().Str())
		}
	})
}

func TestNothingElseAboutARecordChanges(t *testing.T) {
	logs := plog.NewLogs()
	for i, l := range append(checkout("a"), keyless()) {
		logsOf([]line{l}).ResourceLogs().MoveAndAppendTo(logs.ResourceLogs())
		resource := logs.ResourceLogs().At(i)
		scope, name := resource.ScopeLogs().At(0), string(rune('a'+i%3))
		resource.SetSchemaUrl("resource-" + name)
		resource.Resource().SetDroppedAttributesCount(uint32(i % 2))
		scope.SetSchemaUrl("scope-" + name)
		scope.Scope().SetVersion(name)
		scope.Scope().Attributes().PutEmptySlice("list").AppendEmpty().SetStr(name)
		record := scope.LogRecords().At(0)
		record.SetTraceID(pcommon.TraceID{1, byte(i)})
		record.SetFlags(1)
		record.Attributes().PutEmptyMap("nested").PutEmptyBytes("raw").Append(0xff)
		record.Attributes().PutStr("anomaly.note", "not ours")
	}
	want := map[int64]received{}
	for _, record := range flatten("", logs) {
		want[record.id()] = record
	}

	check := func(t *testing.T, got []received) {
		require.Len(t, got, len(want))
		for _, record := range got {
			sent := want[record.id()]
			record.Attributes().RemoveIf(func(key string, _ pcommon.Value) bool { return !sent.has(key) })
			assert.Equal(t, alone(sent), alone(record))
		}
	}
	sendCopy := func(r *rig) {
		sent := plog.NewLogs()
		logs.CopyTo(sent)
		require.NoError(t, r.offer("", sent))
	}
	bubble(t, "directly", func(t *testing.T) {
		r := start(t, newConfig(t))
		sendCopy(r)
		pass(idle)
		check(t, r.records())
	})
	bubble(t, "through storage", func(t *testing.T) {
		config, disk := newConfig(t, withStorage), newDisk()
		r := startOn(t, config, disk)
		r.answer(refuse)
		sendCopy(r)
		r = startOn(t, config, disk.crash(r))
		pass(idle)
		check(t, r.records())
	})
}

// alone returns a record with its resource and scope, as JSON.
func alone(r received) string {
	logs := plog.NewLogs()
	resource := logs.ResourceLogs().AppendEmpty()
	r.resource.CopyTo(resource)
	resource.ScopeLogs().RemoveIf(func(plog.ScopeLogs) bool { return true })
	scope := resource.ScopeLogs().AppendEmpty()
	r.scope.CopyTo(scope)
	scope.LogRecords().RemoveIf(func(plog.LogRecord) bool { return true })
	r.CopyTo(scope.LogRecords().AppendEmpty())
	return string(must((&plog.JSONMarshaler{}).MarshalLogs(logs)))
}

func TestAnEarlierVerdictIsReplaced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, lines := start(t, newConfig(t, withEndWhen)), checkout("a")
		logs := logsOf(lines)
		for _, name := range []string{"info", "density", "score", "detected", "reason", "culprit", "partial"} {
			recordAt(logs, 0).Attributes().PutBool("anomaly."+name, true)
		}
		require.NoError(t, r.offer("", logs))
		pass(0)
		requireWhole(t, shopModel(), lines, r.records())
		assert.Equal(t, 2+4, r.records()[0].Attributes().Len())
	})
}

func TestRecordsWithoutKeyPassAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, lines := start(t, newConfig(t)), []line{keyless(), keyless()}
		r.send(lines[0])
		r.send(append(checkout("a"), lines[1])...)
		requireEachOnce(t, lines, r.records())
		assert.Empty(t, r.verdicts())
		assert.Equal(t, 2, r.metric("records_unscored", attribute.String("reason", "no_key")))
		assert.Equal(t, 1, r.metric("open_sequences"))
	})
}

func TestKeyFromSeveralFields(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t, withSummaries, func(c *Config) { c.Sequence.GroupBy = []string{"service.name", synthetic.KeyField} }))
		r.send(append(checkout("a"), inService("till", checkout("a"))...)...)
		pass(idle)
		requireWhole(t, shopModel(), checkout("a"), withKey("shop|a", r.summaries()))
		requireWhole(t, shopModel(), checkout("a"), withKey("till|a", r.summaries()))
	})
}

func TestSequencesAreScoredInTimeOrder(t *testing.T) {
	for name, edit := range map[string]func(record plog.LogRecord){
		"timestamps":     func(plog.LogRecord) {},
		"observed times": func(r plog.LogRecord) { r.SetObservedTimestamp(r.Timestamp()); r.SetTimestamp(0) },
	} {
		bubble(t, name, func(t *testing.T) {
			r, lines := start(t, newConfig(t)), checkout("a")
			for _, l := range slices.Backward(lines) {
				logs := logsOf([]line{l})
				edit(recordAt(logs, 0))
				require.NoError(t, r.offer("", logs))
			}
			pass(idle)
			requireWhole(t, shopModel(), lines, r.records())
		})
	}
	bubble(t, "ties keep their order", func(t *testing.T) {
		r, lines := start(t, newConfig(t)), checkout("a")
		for i := 1; i < len(lines); i++ {
			lines[i].at = lines[1].at
		}
		r.send(append(lines[1:], lines[0])...)
		pass(idle)
		requireWhole(t, shopModel(), lines, r.records())
	})
}

func TestRawHDFSOnDefaultLimits(t *testing.T) {
	skipIfShort(t)
	const pattern = `blk_-?\d+`
	block := regexp.MustCompile(pattern)
	read := func(name string) (lines []line) {
		for _, text := range must(dataset.Lines(dataset.Path(t, name))) {
			lines = append(lines, line{id: lastID.Add(1), key: block.FindString(text), text: strings.Clone(text)})
		}
		return lines
	}
	hdfs, lines := trainOn(model.Settings{}, read("raw/hdfs/train.log.gz")), read("raw/hdfs/test.log.gz")
	synctest.Test(t, func(t *testing.T) {
		config := newConfig(t, func(c *Config) { c.Sequence.GroupBy, c.Sequence.KeyPattern = nil, pattern })
		require.NoError(t, hdfs.Save(config.Model.Path))
		r := start(t, config)
		for batch := range slices.Chunk(lines, 100) {
			r.send(batch...)
			pass(10 * time.Millisecond)
		}
		pass(idle)

		requireEachOnce(t, lines, r.records())
		got := map[string][]received{}
		for _, record := range r.records() {
			got[record.key()] = append(got[record.key()], record)
		}
		_, blocks := byKey(lines)
		for key, block := range blocks {
			requireWhole(t, hdfs, block, got[key])
		}
	})
}
