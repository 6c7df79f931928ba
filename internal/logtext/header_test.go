package logtext

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

var today = Reader{rules: currentRules()}

// without returns today's reader as it was before a feature.
func without(f feature) Reader {
	r := *currentRules()
	r.features &^= f
	return Reader{rules: &r}
}

func templateOf(r Reader, m Message) string {
	s := r.Begin(m)
	defer s.Release()
	return s.Sentence().Template(0)
}

func eventOf(r Reader, text string) uint64 {
	s := r.Begin(Message{Text: text})
	defer s.Release()
	return s.Sentence().Hash
}

func TestTheHeadersOfCommonLoggers(t *testing.T) {
	// Each header is given for an error and for plain information.
	for logger, headers := range map[string][2]string{
		"Apache":        {"[Wed Mar 04 10:00:00.123456 2026] [core:error] [pid 7:tid 8] ", "[Wed Mar 04 10:00:00.123456 2026] [core:notice] [pid 7:tid 8] "},
		"Asterisk":      {"[Mar  4 10:00:00] ERROR[1234] ", "[Mar  4 10:00:00] NOTICE[1234] "},
		"BusyBox":       {"Mar  4 10:00:00 gw daemon.err shop[7]: ", "Mar  4 10:00:00 gw daemon.info shop[7]: "},
		"Celery":        {"[2026-03-04 10:00:00,886: ERROR/ForkPoolWorker-8] ", "[2026-03-04 10:00:00,886: INFO/MainProcess] "},
		"ClickHouse":    {"2026.03.04 10:00:00.123456 [ 48 ] <Error> ", "2026.03.04 10:00:00.123456 [ 48 ] <Information> "},
		"CockroachDB":   {"E260304 10:00:00.123456 12 server/node.go:45 ", "I260304 10:00:00.123456 12 server/node.go:45 "},
		".NET":          {"fail: Shop.Orders.Service[0]\n      ", "info: Shop.Orders.Service[0]\n      "},
		"Elixir":        {"10:00:00.123 request_id=F1x9 [error] ", "10:00:00.123 request_id=F1x9 [info] "},
		"env_logger":    {"[2026-03-04T10:00:00Z ERROR shop::orders] ", "[2026-03-04T10:00:00Z INFO  shop::orders] "},
		"Envoy":         {"[2026-03-04 10:00:00.123][1][error][config] ", "[2026-03-04 10:00:00.123][1][info][config] "},
		"Fluent Bit":    {"[2026/03/04 10:00:00] [error] ", "[2026/03/04 10:00:00] [ info] "},
		"GitHub":        {"2026-03-04T10:00:00.1234567Z ##[error]", "2026-03-04T10:00:00.1234567Z "},
		"glog":          {"E20260304 10:00:00.123456 12 node.cc:45] ", "I20260304 10:00:00.123456 12 node.cc:45] "},
		"Gunicorn":      {"[2026-03-04 10:00:00 +0000] [7] [ERROR] ", "[2026-03-04 10:00:00 +0000] [7] [INFO] "},
		"klog":          {"E0304 10:00:00.123456       1 node.go:45] ", "I0304 10:00:00.123456       1 node.go:45] "},
		"logcat":        {"03-04 10:00:00.123 E/Camera( 123): ", "03-04 10:00:00.123 I/Camera( 123): "},
		"logrus":        {"ERRO[0003] ", "INFO[0003] "},
		"Monolog":       {"[2026-03-04 10:00:00] production.ERROR: ", "[2026-03-04 10:00:00] production.INFO: "},
		"MySQL":         {"2026-03-04T10:00:00.123456Z 0 [ERROR] [MY-010119] [Server] ", "2026-03-04T10:00:00.123456Z 0 [Note] [MY-010119] [Server] "},
		"nginx":         {"2026/03/04 10:00:00 [error] 7#7: *12 ", "2026/03/04 10:00:00 [notice] 7#7: "},
		"NLog":          {"2026-03-04 10:00:00.1234|ERROR|", "2026-03-04 10:00:00.1234|INFO|"},
		"Python":        {"ERROR:shop.orders.views:", "INFO:shop.orders.views:"},
		"RabbitMQ":      {"2026-03-04 10:00:00.123456+00:00 [error] <0.12.0> ", "2026-03-04 10:00:00.123456+00:00 [info] <0.12.0> "},
		"Ruby":          {"E, [2026-03-04T10:00:00.123456 #7] ERROR -- : ", "I, [2026-03-04T10:00:00.123456 #7]  INFO -- : "},
		"Serilog":       {"[10:00:00 ERR] ", "[10:00:00 INF] "},
		"Sidekiq":       {"2026-03-04T10:00:00.123Z pid=7 tid=ow1x ERROR: ", "2026-03-04T10:00:00.123Z pid=7 tid=ow1x INFO: "},
		"syslog":        {"<11>Mar  4 10:00:00 gw shop[7]: ", "<14>1 2026-03-04T10:00:00Z gw shop 7 - - "},
		"Telegraf":      {"2026-03-04T10:00:00Z E! [inputs.cpu] ", "2026-03-04T10:00:00Z I! [inputs.cpu] "},
		"Tomcat":        {"04-Mar-2026 10:00:00.123 SEVERE [main] ", "04-Mar-2026 10:00:00.123 INFO [main] "},
		"a CRI runtime": {"2026-03-04T10:00:00.1Z stderr F ERROR ", "2026-03-04T10:00:00.1Z stderr F INFO "},
	} {
		assert.Equal(t, "ERROR card charged", templateOf(today, Message{Text: headers[0] + "card charged"}), logger)
		assert.Equal(t, "card charged", templateOf(today, Message{Text: headers[1] + "card charged"}), logger)
	}
}

func TestWhatOnlyLooksLikeAHeaderStays(t *testing.T) {
	for _, line := range []string{"Error while saving", "[failed] to start", "A, B and C", "tests fail: two", "message repeated by the user"} {
		assert.Equal(t, line, templateOf(today, Message{Text: line}))
	}
}

func TestRedisMarksGiveTheLevel(t *testing.T) {
	for mark, want := range map[string]string{".": "DEBUG ", "-": "DEBUG ", "*": "", "#": "WARN "} {
		for _, start := range []string{"87:M 04 Mar 2026 10:09:29.483 ", "1:X 04 Mar 10:09:29.483 "} {
			assert.Equal(t, want+"Background saving started", templateOf(today, Message{Text: start + mark + " Background saving started"}))
		}
	}
}

func TestASignBelongsToItsWord(t *testing.T) {
	for _, line := range []string{"87:X 04 Mar 2026 10:09:29.483 # ±sdown master cache", "±sdown", "node flags ±fail"} {
		plus, minus := strings.Replace(line, "±", "+", 1), strings.Replace(line, "±", "-", 1)
		assert.NotEqual(t, eventOf(today, plus), eventOf(today, minus), line)
		assert.Contains(t, templateOf(today, Message{Text: plus}), "+")
		assert.Equal(t, eventOf(without(readsSigns), plus), eventOf(without(readsSigns), minus), line)
	}
}

func TestARepeatedLineIsTheLineInside(t *testing.T) {
	for _, inside := range []string{"Failed password for root from 10.3.1.6 port 36810 ssh2", "error: no route", `{"level":"warn","msg":"disk full"}`} {
		for _, header := range []string{"Mar  4 10:07:20 gw sshd[1537]: ", ""} {
			assert.Equal(t, eventOf(today, header+inside), eventOf(today, header+"message repeated 12 times: [ "+inside+"]"), header+inside)
		}
	}
}

func TestALinesOwnLevelOutranksThatOfItsStream(t *testing.T) {
	for text, want := range map[string]string{
		"INFO card charged":                                  "card charged",
		"10:00:00 WARN card charged":                         "WARN card charged",
		`{"level":"info","msg":"card charged"}`:              "card charged",
		`{"severity":"ERROR","message":"INFO card charged"}`: "card charged",
		"<11>Mar  4 10:00:00 gw shop[7]: DEBUG card charged": "DEBUG card charged",
		"card charged":       "ERROR card charged",
		"FATAL card charged": "FATAL card charged",
		`{"severity":"ERROR","message":"Info is incomplete"}`: "ERROR Info is incomplete",
	} {
		assert.Equal(t, want, templateOf(today, Message{Text: text, Level: Error}), text)
	}
	assert.Equal(t, "ERROR card charged", templateOf(without(readsMoreHeaders), Message{Text: "INFO card charged", Level: Error}))
}

func TestANumberBeforeTheLevelIsNoStatus(t *testing.T) {
	const openStack = "2018-09-29 07:02:33.695 452 INFO keystone.common.wsgi [req-1a2b] GET http://10.0.20.25:35357/v3/auth/tokens"
	assert.Equal(t, "GET <*>", templateOf(today, Message{Text: openStack}))
	assert.Equal(t, "GET <*> status 452", templateOf(without(readsMoreHeaders), Message{Text: openStack}))
	assert.Equal(t, "GET <*> status 503", templateOf(today, Message{Text: "10:00:00 INFO 503 GET /cart"}))
}

func TestALoadBalancersOwnStatusIsRead(t *testing.T) {
	const line = `https 2026-03-04T10:45:40.936Z app/lb/ab12 10.2.1.2:7798 10.0.1.1:8080 0.000 0.071 0.000 460 - 679 1962 "GET https://a.example/ HTTP/1.1"`
	assert.Equal(t, Warn, troubleOf(today, line))
	assert.Equal(t, Info, troubleOf(without(readsMoreHeaders), line))
}
