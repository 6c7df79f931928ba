package logtext

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func troubleOf(r Reader, text string) Level {
	s := r.Begin(Message{Text: text})
	defer s.Release()
	return s.Sentence().Trouble(0)
}

// unseenName is the name of a line that training never saw.
func unseenName(text string) string {
	s := today.Begin(Message{Text: text})
	defer s.Release()
	return s.Sentence().Describe(0, func(uint64) bool { return false })
}

func TestCommonFailuresAndHarmlessLines(t *testing.T) {
	data, err := os.ReadFile("testdata/trouble.txt")
	require.NoError(t, err)
	levels, lines := map[string]Level{"plain": Info, "fails": Warn, "reach": Warn, "crash": Fatal}, 0
	for line := range strings.Lines(string(data)) {
		want, text, ok := strings.Cut(strings.TrimSpace(line), "\t")
		if !ok {
			continue
		}
		lines++
		assert.Equal(t, levels[want], troubleOf(today, text), text)
		if want != "plain" {
			assert.Equal(t, want == "reach", FailsToReach(unseenName(text)), text)
		}
	}
	assert.Greater(t, lines, 100)
}

func TestTrouble(t *testing.T) {
	for want, lines := range map[Level][]string{
		Info: {
			"12 passed, 0 failed", "sync failed=false", "finished without errors", "exit code 0", "no segfault found", "oom_kill=0",
			`state {"OOMKilled": false}`, "job purge_expired finished", "ERROR DeprecationWarning: use fetch", "ran testConnectionRefusedTwice",
			"WARN the flag is deprecated and will be an error", "DEBUG child died of SIGSEGV",
		},
		Warn: {
			"done with 3 errors", "exit code 137", "GET /cart 503", "done success=false", "could not connect", "event payment.failed.card",
			"FailedMount", "reason failed_to_charge", "CARD_DECLINED_TWICE", "job NullPointerException", "job purge_expired_sessions failed",
			"WARN call to the deprecated endpoint failed", "error handler failed", "connect timeout to 10.0.0.1:5432", "non-fatal error in the parser",
			"recovered from a panic", "An unhandled exception has occurred while executing the request.", "订单支付失败了",
		},
		Error: {"ERROR card charged", "ERROR connection refused", "ERROR job purge_expired_sessions finished"},
		Fatal: {"FATAL this version is deprecated", "WARN worker exited on SIGSEGV", "ERROR java.lang.OutOfMemoryError: Java heap space"},
	} {
		for _, line := range lines {
			assert.Equal(t, want, troubleOf(today, line), line)
		}
	}
}

func TestEarlierFormatsRateAsTheyDid(t *testing.T) {
	for _, r := range []Reader{{rules: format1Rules()}, without(readsPhrases)} {
		assert.Equal(t, Info, troubleOf(r, "no space left on device"))
		assert.Equal(t, Warn, troubleOf(r, "DEBUG cookie not found"))
		assert.Equal(t, Warn, troubleOf(r, "job purge_expired_sessions finished"))
	}
}

func TestFailsToReach(t *testing.T) {
	for name, want := range map[string]bool{
		"ERROR call failed: connection refused":             true,
		"ERROR unhandled error code=ECONNREFUSED":           true,
		"WARN upstream timed out (<*>)":                     true,
		"ERROR timeout of <*> exceeded":                     true,
		"ERROR call failed java.net.SocketTimeoutException": true,
		"GET <*> 502": true,
		"GET <*> 500": false,
		"ERROR discount rule failed: index out of range": false,
		"ERROR bad input timeout=<*>":                    false,
		"ERROR card refused":                             false,
		"":                                               false,
	} {
		assert.Equal(t, want, FailsToReach(name), name)
	}
}

func TestANameShowsThePhraseThatMadeItAFailure(t *testing.T) {
	assert.Contains(t, unseenName("lookup db on 127.0.0.11:53: server misbehaving"), "server misbehaving")
}
