package logrecord

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

// recordOf makes a record of two JSON objects and a body.
func recordOf(tb testing.TB, resource, attributes, body string) Record {
	tb.Helper()
	r := Record{Resource: pcommon.NewResource(), Scope: pcommon.NewInstrumentationScope(), Log: plog.NewLogRecord()}
	fill(tb, r.Resource.Attributes(), resource)
	fill(tb, r.Log.Attributes(), attributes)
	r.Log.Body().SetStr(body)
	return r
}

func fill(tb testing.TB, into pcommon.Map, object string) {
	tb.Helper()
	var raw map[string]any
	require.NoError(tb, json.Unmarshal([]byte(object), &raw))
	require.NoError(tb, into.FromRaw(raw))
}

func tagsOf(r Record, sourceField string) Tags {
	shared := SharedTags(r.Resource, r.Scope, sourceField)
	return r.Tags(&shared)
}

// summary is the source and then each label.
func summary(t Tags) string {
	text := t.Source
	for _, label := range t.Labels {
		if label.Value != "" {
			text += " " + label.Name + "=" + label.Value
		}
	}
	return text
}

func TestTagsAreTheSameInAttributesAMapAndJSON(t *testing.T) {
	for object, want := range map[string]string{
		`{"service.name":"shop","k8s.container.name":"app","k8s.pod.name":"shop-2"}`:              "shop k8s.pod.name=shop-2",
		`{"service.name":"unknown_service:node","container.name":"/shop"}`:                        "shop",
		`{"service.name":"unknown_service:node"}`:                                                 "unknown_service:node",
		`{"service":{"name":"shop","version":"1.1"},"host":{"name":"zeus"}}`:                      "shop host.name=zeus service.version=1.1",
		`{"kubernetes":{"container_name":"shop","pod_name":"shop-2","host":"n1"}}`:                "shop kubernetes.pod_name=shop-2 kubernetes.host=n1",
		`{"resource":{"labels":{"service_name":"shop"}},"n":[1,{"service":"x"}]}`:                 "shop",
		`{"Container":"server","PodName":"food-service-f5756978c-k8vqf"}`:                         "food-service PodName=food-service-f5756978c-k8vqf",
		`{"service.name":"server","pod":"shop-2"}`:                                                "server pod=shop-2",
		`{"appname":"sshd","hostname":"zeus"}`:                                                    "sshd hostname=zeus",
		`{"_COMM":"python3","SYSLOG_IDENTIFIER":"backup","_HOSTNAME":"zeus"}`:                     "backup _HOSTNAME=zeus",
		`{"req":{"host":"evil.example"},"service":"shop","route":"/items/:id","instance":3}`:      "shop instance=3 route=/items/:id",
		`{"message":"Mar  4 10:00:00 zeus cron[7]: started"}`:                                     "cron host.name=zeus",
		`{"log.file.path":"/var/log/pods/prod_shop-2_` + strings.Repeat("a", 36) + `/app/0.log"}`: "shop k8s.pod.name=shop-2",
		`{"log.file.name":"shop-2_prod_proxy-` + strings.Repeat("a", 64) + `.log"}`:               "proxy k8s.pod.name=shop-2",
		`{"log.file.path":"/var/log/my_old_logs/app/0.log","service":null}`:                       "",
	} {
		assert.Equal(t, want, summary(tagsOf(recordOf(t, object, "{}", "hello"), DefaultSourceField)), "resource %s", object)
		assert.Equal(t, want, summary(tagsOf(recordOf(t, "{}", object, "hello"), DefaultSourceField)), "attributes %s", object)
		r := recordOf(t, "{}", "{}", object)
		assert.Equal(t, want, summary(tagsOf(r, DefaultSourceField)), "line %s", object)
		fill(t, r.Log.Body().SetEmptyMap(), object)
		assert.Equal(t, want, summary(tagsOf(r, DefaultSourceField)), "map %s", object)
	}
}

func TestTagsOfALine(t *testing.T) {
	for line, want := range map[string]string{
		"Jun 14 15:16:01 combo sshd(pam_unix)[19939]: authentication failure": "sshd host.name=combo",
		"Jun  9 06:06:20 combo kernel: Linux version 2.6":                     "kernel host.name=combo",
		"Jun  9 06:06:20 /usr/sbin/cron[3]: started":                          "cron",
		"Jun  9 06:06:20 gw daemon.err dnsmasq[3]: failed":                    "dnsmasq host.name=gw",
		"<34>Jun  9 06:06:20 gw postfix/smtpd[3]: connect":                    "postfix/smtpd host.name=gw",
		"<34>1 2026-03-14T15:04:05Z - sshd 81 - - Accepted key":               "sshd",
		"2026-03-14T15:04:05.000123+01:00 zeus sshd[81]: Accepted key":        "sshd host.name=zeus",
		"2026-03-14T15:04:05+0000 zeus kernel: eth0 up":                       "kernel host.name=zeus",
		"2026-03-14T15:04:05Z payment declined: no funds":                     "",
		"2026-03-14T15:04:05Z INFO worker[3]: started":                        "",
		"Mar 14 15:04:05 zeus ERROR: no funds":                                "",
		`level=info msg="a host=b" service=shop pod=shop-2`:                   "shop pod=shop-2",
		"connected to host=db service=pay (service.name=shop)":                "shop",
		`2026-03-14T15:04:05Z stdout F {"service.name":"shop","pod":"sh`:      "shop pod=sh",
	} {
		assert.Equal(t, want, summary(tagsOf(recordOf(t, "{}", "{}", line), "")), line)
	}
}

func TestANamedSourceFieldIsTheOnlySource(t *testing.T) {
	assert.Equal(t, "red", tagsOf(recordOf(t, `{"service.name":"shop","team":"blue"}`, `{"team":"red"}`, ""), "team").Source)
	assert.Empty(t, tagsOf(recordOf(t, `{"service.name":"shop"}`, "{}", ""), "team").Source)
}

func TestCount(t *testing.T) {
	for _, c := range []struct {
		attributes, body string
		count            int
		repeatsLast      bool
	}{
		{"{}", "hello", 1, false},
		{`{"log_count":40}`, "hello", 40, false},
		{`{"log_count":"40"}`, "hello", 40, false},
		{`{"log_count":-3}`, "hello", 1, false},
		{`{"log_count":1e15}`, "hello", MaxCount, false},
		{"{}", "Mar  4 10:10:46 gw sshd[648]: message repeated 5 times: [ Failed password]", 5, false},
		{"{}", "Sep 28 09:08:56 combo last message repeated 2 times", 2, true},
		{"{}", "the message repeated 2 times", 1, false},
	} {
		for _, resource := range []string{"{}", `{"service.name":"shop"}`} {
			tags := tagsOf(recordOf(t, resource, c.attributes, c.body), "")
			assert.Equal(t, c.count, tags.Count, c)
			assert.Equal(t, c.repeatsLast, tags.RepeatsLast, c)
		}
	}
}

func TestTraceID(t *testing.T) {
	const id = "abf4aaf7250b10fe0247650683d74233"
	for body, want := range map[string]string{
		`{"traceId":"` + id + `"}`:                        id,
		`{"trace":{"id":"` + id + `"}}`:                   id,
		`{"trace":"projects/demo/traces/` + id + `"}`:     id,
		"INFO [trace_id=" + id + ",span_id=1] started":    id,
		`{"trace_id":"00000000000000000000000000000000"}`: "",
		`{"trace_id":"undefined"}`:                        "",
		`{"trace":"main.go:12"}`:                          "",
	} {
		r := recordOf(t, `{"service.name":"shop"}`, "{}", body)
		assert.Equal(t, want, r.TraceID(), body)
		tags := r.Tags(new(SharedTags(r.Resource, r.Scope, "")))
		assert.True(t, want == "" || r.MayHaveTraceID(&tags), body)
	}
	r := recordOf(t, "{}", `{"trace_id":"t1"}`, "")
	assert.Equal(t, "t1", r.TraceID())
	assert.True(t, r.MayHaveTraceID(new(r.Tags(&Tags{}))))
	r.Log.SetTraceID(pcommon.TraceID{15: 1})
	assert.Equal(t, strings.Repeat("0", 31)+"1", r.TraceID())
}

func TestTagsAllocateNothing(t *testing.T) {
	for _, body := range []string{"Jun 14 15:16:01 combo sshd[1]: user=root", `{"service":{"name":"shop"},"msg":"hello"}`} {
		r := recordOf(t, `{"k8s.pod.name":"shop-2"}`, `{"http.route":"/","log_count":400,"user":"ann"}`, body)
		shared := SharedTags(r.Resource, r.Scope, "")
		assert.Zero(t, testing.AllocsPerRun(10, func() { r.Tags(&shared) }), body)
	}
}

func FuzzReadText(f *testing.F) {
	for _, seed := range []string{`{"service":{"name":"a\"`, `{"a`, "<1>1 ", "Mar  4 10:10:46 ]: :", `a="`, "last message repeated 3 times"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) {
		tags := NewTags("")
		tags.ReadText(line)
		tags.ReadField("log.file.path", line)
		require.Contains(t, line, tags.Source)
		require.Positive(t, tags.Count)
	})
}
