package logrecord

import (
	"maps"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

func recordWith(fill func(plog.LogRecord)) Record {
	r := Record{Resource: pcommon.NewResource(), Scope: pcommon.NewInstrumentationScope(), Log: plog.NewLogRecord()}
	fill(r.Log)
	return r
}

func TestMessageIsOneEventInEveryForm(t *testing.T) {
	miner, err := template.NewMiner(template.Spec{})
	require.NoError(t, err)
	_, err = miner.Add(logtext.Message{Text: "2026-01-02T03:04:05Z ERROR card declined"})
	require.NoError(t, err)
	vocabulary, _ := miner.Freeze()

	for name, fill := range map[string]func(plog.LogRecord){
		"severity number": func(l plog.LogRecord) {
			l.Body().SetStr("card declined")
			l.SetSeverityNumber(plog.SeverityNumberError3)
		},
		"severity text": func(l plog.LogRecord) {
			l.Body().SetStr("card declined")
			l.SetSeverityText("error")
		},
		"level attribute": func(l plog.LogRecord) {
			l.Body().SetStr("card declined")
			l.Attributes().PutInt("level", 50)
		},
		"level twice": func(l plog.LogRecord) {
			l.Body().SetStr("03:04:05 ERROR card declined")
			l.SetSeverityNumber(plog.SeverityNumberError)
		},
		"bytes": func(l plog.LogRecord) { l.Body().SetEmptyBytes().FromRaw([]byte("ERROR card declined")) },
		"map": func(l plog.LogRecord) {
			require.NoError(t, l.Body().SetEmptyMap().FromRaw(map[string]any{"level": "error", "msg": "card declined", "order": 7}))
		},
		"event name": func(l plog.LogRecord) {
			l.SetEventName("card declined")
			l.SetSeverityNumber(plog.SeverityNumberError)
		},
	} {
		m, ok := recordWith(fill).Message("")
		assert.True(t, ok && vocabulary.Match(m).Known(), "%s: %+v", name, m)
	}
}

func TestMessageLevels(t *testing.T) {
	for number, want := range map[plog.SeverityNumber]logtext.Level{
		0: 0, 1: logtext.Trace, 4: logtext.Trace, 5: logtext.Debug, 9: logtext.Info, 16: logtext.Warn, 17: logtext.Error, 24: logtext.Fatal, 25: 0, -1: 0,
	} {
		m, _ := recordWith(func(l plog.LogRecord) { l.SetSeverityNumber(number) }).Message("")
		assert.Equal(t, logtext.Message{Level: want}, m, number)
	}
}

func TestMessageFromAttribute(t *testing.T) {
	r := recordWith(func(l plog.LogRecord) {
		l.Body().SetStr("ignored")
		l.Attributes().PutInt("syscall", 59)
	})
	m, ok := r.Message("syscall")
	assert.True(t, ok)
	assert.Equal(t, logtext.Message{Text: "59"}, m)
	_, ok = r.Message("absent")
	assert.False(t, ok)
}

func TestTheExceptionComesFromTheAttributes(t *testing.T) {
	for _, attributes := range []map[string]any{
		{"error.type": "500", "exception.type": "a.BException"},
		{"err": map[string]any{"type": "a.BException"}},
	} {
		r := Record{Log: plog.NewLogRecord()}
		require.NoError(t, r.Log.Attributes().FromRaw(attributes))
		message, _ := r.Message("")
		assert.Equal(t, "a.BException", message.Exception)
	}
}

func TestMessageHasTheRecordsOwnAttributes(t *testing.T) {
	r := recordWith(func(l plog.LogRecord) {
		l.Body().SetStr("card charged")
		l.SetEventName("Charged")
		require.NoError(t, l.Attributes().FromRaw(map[string]any{
			"status": 200, "took": 1.5, "hit": true, "tags": []any{"a"},
			"error": map[string]any{"code": "EPIPE", "cause": map[string]any{"type": "KeyError"}, "message": "gone"},
		}))
	})
	r.Resource.Attributes().PutStr("service.name", "shop")
	m, _ := r.Message("")
	assert.Equal(t, map[string]string{
		"event.name": "Charged", "status": "200", "took": "1.5", "hit": "true", "error.code": "EPIPE", "error.cause.type": "KeyError", "error.message": "gone",
	}, maps.Collect(m.Fields.All()))
}
