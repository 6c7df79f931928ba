package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/condition"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// splitting says how the records of a key make sequences. The zero value makes one.
type splitting struct {
	window time.Duration
	// hasStarts is set if there is a start pattern or a condition for starts.
	hasStarts bool
	// The conditions are those with which a collector learned the model.
	sequence.Boundaries
	startWhen, endWhen *condition.Condition
	met                sequence.Flags
	// habits returns what is known of a partition, or nil. It may be nil too.
	habits func(partition string) sequence.Habits
}

// splittingOf lets a start pattern stand in for the model's start_when.
func splittingOf(options input.Options, settings model.Settings) (*splitting, error) {
	s := &splitting{window: settings.Window, Boundaries: settings.Input.Boundaries}
	if options.Named.Or(options.Trained).StartPattern != "" {
		s.hasStarts, s.StartWhen = true, nil
	}
	s.hasStarts = s.hasStarts || len(s.StartWhen) > 0
	var startErr, endErr error
	quiet := component.TelemetrySettings{Logger: zap.NewNop()}
	s.startWhen, startErr = condition.Parse("the model's start_when", s.StartWhen, quiet)
	s.endWhen, endErr = condition.Parse("the model's end_when", s.EndWhen, quiet)
	return s, errors.Join(startErr, endErr)
}

func (s *splitting) flagsOf(record *input.Record) (flags sequence.Flags) {
	if record.Starts {
		flags = sequence.Starts
	}
	if s.startWhen == nil && s.endWhen == nil || record.Key == "" {
		return flags
	}
	for _, given := range asReceived(record) {
		if s.startWhen.Matches(context.Background(), given.Resource, given.Scope, given.Log) {
			flags |= sequence.Starts
		}
		if s.endWhen.Matches(context.Background(), given.Resource, given.Scope, given.Log) {
			flags |= sequence.Ends
		}
	}
	s.met |= flags
	return flags
}

// missesStarts reports whether the model's start_when says nothing about the files.
func (s *splitting) missesStarts() bool { return s.startWhen != nil && s.met&sequence.Starts == 0 }

func (s *splitting) missedStarts() string {
	return fmt.Sprintf("the model was learned with the start_when %q, which no record meets; give --start-pattern for the message that begins a sequence", s.StartWhen)
}

func (s *splitting) warnings() []string {
	if s.missesStarts() {
		return []string{s.missedStarts()}
	}
	return nil
}

// asReceived returns the forms in which a collector may have had a record. Of a line of
// JSON, its receiver may have made the whole the body, or only the message.
func asReceived(record *input.Record) []input.OTLPRecord {
	if record.OTLP.Request != 0 {
		return []input.OTLPRecord{record.OTLP}
	}
	resource := plog.NewResourceLogs()
	resource.Resource().Attributes().PutStr(logrecord.DefaultSourceField, record.Source)
	scope := resource.ScopeLogs().AppendEmpty()
	whole := scope.LogRecords().AppendEmpty()
	whole.Body().SetStr(record.Line)
	var members map[string]any
	if strings.HasPrefix(record.Line, "{") && json.Unmarshal([]byte(record.Line), &members) == nil {
		_ = whole.Attributes().FromRaw(members) // JSON has no type that it refuses
	}
	for name, value := range record.Message.Fields.All() {
		whole.Attributes().PutStr(name, value)
	}
	forms := []input.OTLPRecord{{Resource: resource, Scope: scope, Log: whole}}
	for _, name := range logtext.MessageFields {
		if message, ok := whole.Attributes().Get(name); ok && message.Type() == pcommon.ValueTypeStr {
			parsed := scope.LogRecords().AppendEmpty()
			whole.CopyTo(parsed)
			parsed.Body().SetStr(message.Str())
			return append(forms, input.OTLPRecord{Resource: resource, Scope: scope, Log: parsed})
		}
	}
	return forms
}
