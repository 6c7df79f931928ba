package incident

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// traceback has a record for each line, as Python's oslo.log writes it. One line comes again and again.
func traceback(at time.Duration, cause string, depth int) (all []entry) {
	at += 123 * time.Millisecond
	all = once(at, "pay", "ERROR "+cause)
	for frame := range depth {
		name := strings.Fields(cause)[0] + string(rune('a'+frame%26)) + strings.Repeat("o", 1+frame/26)
		all = append(all, once(at, "pay", "ERROR in wrapper of "+strings.Fields(cause)[0]+" module")[0], once(at, "pay", fmt.Sprintf("ERROR %s called %sx", name, name))[0])
	}
	return all
}

func TestTheFirstLineOfATracebackSpeaksForIt(t *testing.T) {
	for _, depth := range []int{3, 20, 70} {
		for _, pause := range []time.Duration{5 * time.Second, 25 * time.Second, 50 * time.Second} {
			all := newLogs(1).shop(today, end)
			all = append(all, traceback(onset, "ledger checksum mismatch", depth)...)
			for n := range 12 {
				cause := []string{"refund has no order", "invoice is locked"}[n/6]
				all = append(all, traceback(onset+70*time.Second+time.Duration(n)*pause, cause, depth)...)
			}
			w := newWatch(shopModel(), Options{}).see(all)
			require.NotEmpty(t, w.told())
			assert.LessOrEqual(t, len(w.opened), 3, "one for each cause at most, at depth %d, every %v", depth, pause)
			for _, opened := range w.opened {
				assert.Regexp(t, "ledger checksum|refund has no|invoice is locked", opened.Reason, "depth %d, every %v", depth, pause)
			}
		}
	}
}

func TestACrashIsNoPartOfTheErrorBeforeIt(t *testing.T) {
	at := onset + 123*time.Millisecond
	w := newWatch(shopModel(), Options{}).see(newLogs(1).shop(today, onset),
		once(at, "pay", "ERROR ledger checksum mismatch"), once(at, "pay", "FATAL out of memory, exiting"))
	require.Equal(t, []string{"fault pay"}, w.told())
	assert.Contains(t, w.opened[0].Reason, "out of memory")
}
