package template_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

func TestSeverityOfKnownAndUnseenEvents(t *testing.T) {
	const postgres = "2026-01-02 03:04:05.678 UTC [7] session=6b28.5876 shop@shop "
	other := train(t, "something else")
	for want, lines := range map[template.Severity][]string{
		template.Plain: {
			"card charged", "DEBUG cache miss", "done with 0 errors", "sync failed=false", "12 passed, 0 failed", "Tests run: 5, Failures: 0",
			`10.0.0.1:5 [21/Dec/2026:03:35:09.900] web shop/1 0/0/1/2/3 200 503 - - ---- 1/1/0/0/0 0/0 "GET /a HTTP/1.1"`,
			"finished without errors", "no error found", "dial timeout=30s", "done err=nil", "GET /error 200", "exit code 0", "ErrorHandler ready",
			`{"msg":"done","success":true}`, "error code 0", postgres + "LOG:  statement: BEGIN",
		},
		template.Warning: {
			`10.0.0.1:5 [21/Dec/2026:03:35:09.900] web shop/1 0/0/-1/-1/3006 503 217 - - SC-- 1/1/0/0/3 0/0 "GET /a HTTP/1.1"`,
			`https 2026-01-02T03:04:05.678Z app/lb/50dc 10.0.0.1:5 - -1 -1 -1 502 - 34 366 "GET https://a.example:443/ HTTP/1.1"`,
			"WARN disk nearly full", "payment declined", "job 7 failed", "could not connect", "user not found", "GET /cart 503", "exit code 137",
			"done success=false", "caught NullPointerException", "read: ECONNRESET", "job status=ERROR", "dial error: no route", "订单支付失败了",
			strings.Repeat("rather lengthy statement ", 8) + "declined", postgres + "WARNING:  there is no transaction in progress",
		},
		template.Failure: {"ERROR card charged", `{"level":50,"msg":"boom"}`, postgres + `ERROR:  column "cost" does not exist`},
		template.Fatal:   {"FATAL out of memory", postgres + `FATAL:  password authentication failed for user "shop"`},
	} {
		for _, line := range lines {
			v := train(t, line)
			assert.Equal(t, want, v.Severity(v.Match(text(line))), "known: %s", line)
			assert.Equal(t, want, other.Severity(other.Match(text(line))), "unseen: %s", line)
		}
	}
	assert.Equal(t, template.Warning, other.Severity(other.Match(text("done with 3 errors"))))
}

func TestSeverityOfAttributeValues(t *testing.T) {
	spec := template.Spec{Attribute: "event.name"}
	other := teach(t, newMiner(t, spec), "open")
	for value, want := range map[string]template.Severity{
		"payment.succeeded": template.Plain, "17": template.Plain,
		"payment.failed": template.Warning, "FailedMount": template.Warning, "USER_NOT_FOUND": template.Warning,
	} {
		v := teach(t, newMiner(t, spec), value)
		assert.Equal(t, want, v.Severity(v.Match(text(value))), value)
		assert.Equal(t, want, other.Severity(other.Match(text(value))), value)
	}
}
