package e2e

import (
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// serverLog writes as PostgreSQL does with its default prefix.
type serverLog struct {
	strings.Builder
	now   time.Time
	lines int
}

func (l *serverLog) log(pid int, messages ...string) {
	for _, message := range messages {
		l.lines++
		l.now = l.now.Add(time.Duration(1+l.lines%3) * time.Millisecond)
		fmt.Fprintf(l, "%s [%d] LOG:  %s\n", l.now.Format("2006-01-02 15:04:05.000 MST"), pid, message)
	}
}

func transfer(account int) []string {
	return []string{
		"statement: BEGIN",
		fmt.Sprintf("statement: UPDATE accounts SET balance = balance - 5 WHERE id = %d", account),
		fmt.Sprintf("statement: INSERT INTO ledger (account, amount) VALUES (%d, 5)", account),
		"statement: COMMIT",
	}
}

func TestPostgresRecipeLetsAPooledConnectionIdle(t *testing.T) {
	t.Parallel()
	c := newCollector(t, built(t).collector, nil, recipe(t, "postgres.yaml"),
		options("model: {learn: {sequences: 2000}}, sequence: {idle_timeout: 3s}"))
	server := &serverLog{now: noon}
	flush := func() {
		appendFile(t, c.path("var/log/postgresql/main.log"), server.String())
		server.Reset()
		c.waitFor("the connections to fall idle", func() bool { return c.accepted() == server.lines && c.drained() })
	}
	const healthCheck, pooled, faulty = "statement: SELECT 1", 4001, 4002

	c.start()
	for i := range 2100 {
		server.log(4000+i%8, transfer(1000+i)...)
		if i%25 == 0 {
			server.log(4000+i%8, healthCheck)
		}
	}
	flush()
	c.awaitModel()
	for _, messages := range [][]string{
		slices.Concat(transfer(7001), transfer(7002)),
		slices.Concat([]string{healthCheck}, transfer(7003), []string{"disconnection: session time: 0:01:10.020 user=shop"}),
	} {
		server.now = server.now.Add(35 * time.Second)
		server.log(pooled, messages...)
		server.log(faulty, slices.Delete(transfer(8000), 2, 3)...)
		flush()
	}
	c.stop()

	got := exported(t, c.path("scored.jsonl"))
	require.Len(t, got, server.lines)
	transactions := map[string]bool{}
	for _, d := range where(got, func(d delivery) bool { return d.Scored }) {
		isFaulty := strings.Contains(d.Body, fmt.Sprintf("[%d]", faulty))
		require.Equal(t, isFaulty, d.Detected, "%+v", d)
		require.False(t, d.Partial, "%+v", d)
		transactions[d.Others["anomaly.start_time"]] = true
	}
	require.Len(t, transactions, 6, "three transfers, a health check and two faulty transfers")

	// The command line splits the collector's output, and the log itself, as the collector did.
	for _, file := range []string{"scored.jsonl", "var/log/postgresql/main.log"} {
		output := run(t, exec.Command(built(t).cli, "score", "--model", c.path("transactions.model"), "--output", "jsonl", c.path(file)))
		require.Len(t, lines(output), 2100+2100/25+6, file)
		require.Equal(t, 2, strings.Count(output, `"detected":true`), file)
	}
}
