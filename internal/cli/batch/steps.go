package batch

import (
	"cmp"
	"hash/maphash"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// readSteps is input.Read without the records that were delivered twice. Each other
// one comes with its step, which still lacks its event and its source.
func readSteps(files []string, options input.Options, how *splitting, visit func(*input.Record, sequence.Step) error) ([]string, error) {
	var repeats repeatFinder
	warnings, err := input.Read(files, options, func(record *input.Record) error {
		if repeats.has(record) {
			return nil
		}
		return visit(record, stepOf(record, how))
	})
	return append(warnings, how.warnings()...), err
}

func stepOf(record *input.Record, how *splitting) sequence.Step {
	step := sequence.Step{Time: record.Time, Observed: record.Order, Host: sequence.HostOf(&record.Labels), Flags: how.flagsOf(record)}
	if record.KeepsPlace { // only then is the flag of use, so sequence.Order is always told to heed it
		step.Flags |= sequence.TimeInText
	}
	return step
}

// repeatFinder tells sequence.Seen what makes records equal, and how they were delivered.
type repeatFinder struct {
	seen          sequence.Seen
	file, request int
	scope         plog.ScopeLogs
	origin        uint64 // of the scope
}

var fingerprintSeed = maphash.MakeSeed()

func (f *repeatFinder) has(record *input.Record) bool {
	if record.File != f.file {
		f.file = record.File
		f.seen.NextFile()
	}
	if record.OTLP.Request != 0 {
		return f.hasOTLP(record)
	}
	at := cmp.Or(record.Time, record.Order)
	if at == 0 {
		return false
	}
	type contents struct {
		key, partition, source string
		message                logtext.Message
		at                     int64
		host                   uint16
	}
	fingerprint := maphash.Comparable(fingerprintSeed, contents{record.Key, record.Partition, record.Source, record.Message, at, sequence.HostOf(&record.Labels)})
	if record.Line != record.Message.Text {
		fingerprint += maphash.String(fingerprintSeed, record.Line)
	}
	return f.seen.Has(fingerprint, record.Key, sequence.Step{Time: record.Time}, false)
}

func (f *repeatFinder) hasOTLP(record *input.Record) bool {
	given := &record.OTLP
	if given.Request != f.request {
		f.request = given.Request
		f.seen.NextBatch()
	}
	if given.Scope != f.scope {
		f.scope = given.Scope
		_, f.origin = logrecord.HashOrigin(given.Resource.Resource(), given.Scope.Scope())
	}
	contents := logrecord.Digest(given.Log)
	fingerprint := contents.Hash + f.origin + maphash.String(fingerprintSeed, record.Key)
	// A processor that held the records has put them in batches of its own.
	return f.seen.Has(fingerprint, record.Key, sequence.StepOf(logrecord.Record{Log: given.Log}, contents), !contents.Judged)
}
