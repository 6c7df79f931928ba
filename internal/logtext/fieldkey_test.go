package logtext

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWhatAFieldIsReadFor(t *testing.T) {
	s := today.Begin(Message{})
	defer s.Release()
	for want, names := range map[purpose]string{
		forValue: `status http.response.status_code res.statusCode responseTime db.query.duration process.exit.code user.status hit
			response.body.size payload.result error.code winlog.event_id query_time`,
		forKind:       "type action http.request.method requestMethod event event.name new_state",
		forTransition: "from to",
		forMessage:    "msg message",
		forError:      "err error exception.message error_message errorMsg attributes.error.message",
		forType:       "exception.type err.name exc_type error.kind",
		forStack:      "exception.stacktrace err.stack stack_trace exc_info",
		unread: `time level trace_id request.id user user.name enduser.role client.address email api_key password.status currency_code
			k8s.pod.name k8s.container.restart_count service.version host.name log.file.name log.offset log_count anomaly.score code.lineno
			url.query req.headers.connection request.body.status req.query.status user_agent.original referer {OriginalFormat} _PID created_by
			filter args query_string req.body x-debug http_x_tenant`,
	} {
		for name := range strings.FieldsSeq(names) {
			assert.Equal(t, want, s.keyOf(fieldKey{}, name).purpose, name)
		}
	}
}

func TestOneFieldHasOneKeyHoweverItIsWritten(t *testing.T) {
	s := today.Begin(Message{})
	defer s.Release()
	meant := func(members ...string) uint64 {
		var key fieldKey
		for _, member := range members {
			key = s.keyOf(key, member)
		}
		return key.meant
	}
	assert.Equal(t, meant("http.status_code"), meant("http", "statusCode"))
	assert.Equal(t, meant("http.status_code"), meant("Properties", "HttpStatusCode"))
	assert.Equal(t, meant("err"), meant("exception", "message"))
	assert.NotEqual(t, meant("status"), meant("upstream", "status"))
}

func TestTheSenseOfAName(t *testing.T) {
	for want, names := range map[Sense]string{
		NoSense: "rows hit state timeout max_errors", OutcomeSense: "status result exitCode", SuccessSense: "ok is_valid authorized", FailureSense: "errors failed_rows",
	} {
		for name := range strings.FieldsSeq(names) {
			assert.Equal(t, want, today.senseOf(name), name)
		}
	}
}
