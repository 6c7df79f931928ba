package input

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// adviceFor returns the lines that follow the cause, for the text of 200 requests.
func adviceFor(t *testing.T, request func(i int) string) []string {
	t.Helper()
	var content strings.Builder
	for i := range 200 {
		content.WriteString(request(i))
	}
	_, _, err := read(content.String(), Options{})
	require.Error(t, err)
	return strings.Split(err.Error(), "\n")[1:]
}

func TestAWholeSessionAndItsProcessAreSuggested(t *testing.T) {
	assert.Equal(t, []string{
		"keys that may fit, the best first:",
		"--group-by session makes 200 sequences, usually of 3 records, from 100% of the records",
		`--key-pattern '\[(\d+)\]' makes 200 sequences, usually of 3 records, from 100% of the records`,
	}, adviceFor(t, func(i int) string {
		prefix := fmt.Sprintf("2026-03-14 10:00:%02d UTC [%d] session=6b2817%02x.%x LOG: ", i/40, 9000+i, i/40, 9000+i)
		return prefix + "connection received\n" + prefix + "statement ran\n" + prefix + "disconnection\n"
	}))
}

func TestADateIsNoKey(t *testing.T) {
	advice := adviceFor(t, func(i int) string {
		line := func(text string) string {
			return fmt.Sprintf("2026-03-14 10:00:%02d %s order=o-%d\n", i/4, text, 7919*i)
		}
		text := line("order received") + line("stock reserved") + line("order saved")
		if i%20 == 0 {
			text += fmt.Sprintf("%d:C saving started\n%[1]d:C saving done\n", 4000+i)
		}
		return text
	})
	assert.Contains(t, advice[1], "makes 200 sequences")
	assert.NotContains(t, strings.Join(advice, "\n"), "makes 11 sequences")
}

func TestAQueueIDComesBeforeAMessageIDAndADaemon(t *testing.T) {
	advice := adviceFor(t, func(i int) string {
		line := func(daemon string, pid int, text string) string {
			return fmt.Sprintf("Mar 14 10:00:%02d mx postfix/%s[%d]: %s\n", i/4, daemon, pid, text)
		}
		id := fmt.Sprintf("4F2A1%05X: ", 7919*i)
		return line("smtpd", 100+i%7, "connect from a.example") + line("smtpd", 100+i%7, id+"client=a.example") +
			line("cleanup", 200+i%3, fmt.Sprintf("%smessage-id=<%d@a.example>", id, i)) + line("qmgr", 300, id+"queue active") +
			line("smtp", 400+i%5, id+"status=sent") + line("qmgr", 300, id+"removed")
	})
	assert.Equal(t, []string{
		`--key-pattern ': ([0-9A-F]{6,}):' makes 200 sequences, usually of 5 records, from 83% of the records`,
		"to judge the records without a key too, give --group-by log.file.path --window 1m",
	}, advice[1:])
}

func TestAKeyThatRecursThroughoutIsToBeSplit(t *testing.T) {
	for _, header := range []func(int) string{func(i int) string { return fmt.Sprintf("%d: ", 1773500645+i) }, func(int) string { return "[info] the sensor " }} {
		advice := adviceFor(t, func(i int) string {
			device := fmt.Sprintf("%sdevice-%04x", header(i), 0xa100+i%70)
			return device + " connected\n" + device + " sent a reading\n" + device + " left\n"
		})
		assert.Equal(t, "the sequences of --key-pattern 'device-[0-9a-f]+' span most of these records; split them with --window 1m or --start-pattern REGEX",
			advice[len(advice)-1])
	}
}

func TestAWindowIsOfferedWhenNoKeyFits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	advice := adviceFor(t, func(int) string {
		return fmt.Sprintf(`{"pod":"web-%d","status":%d,"msg":"%s"}`+"\n", random.IntN(3), 200+random.IntN(2), []string{"cache hit", "user left", "page sent"}[random.IntN(3)])
	})
	assert.Equal(t, []string{"for logs without a request id, give --group-by pod --window 1m"}, advice)
}

func TestTheFileIsOfferedWhenNoKeyFits(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"a.log", "b.log"} {
		require.NoError(t, os.WriteFile(name, []byte("Mar 14 15:04:05 job: it began\n"), 0o600))
	}
	_, err := Read([]string{"."}, Options{}, func(*Record) error { return nil })
	assert.ErrorContains(t, err, `the first record is "Mar 14 15:04:05 job: it began"`+
		"\nif each of the 2 files is one run of a job, give --group-by log.file.path")
}
