// Package e2e tests the built command line and collector as a user runs them:
// as processes, on loopback. See make/e2e.mk for the commands.
package e2e

import (
	"flag"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

var (
	binFlag = flag.String("bin", "", "folder of the built grammaranomaly and otelcol-grammaranomaly")
	soak    = flag.Bool("soak", false, "run the long form of the load tests")
	// It is reached only when a test fails, so it is long enough for a busy machine.
	patience = flag.Duration("patience", 3*time.Minute, "the longest that a test waits for anything")
)

// programs holds the paths of a command line and a collector.
type programs struct{ cli, collector string }

func programsIn(dir string) programs {
	return programs{filepath.Join(dir, "grammaranomaly"), filepath.Join(dir, "otelcol-grammaranomaly")}
}

// built returns the programs that `make build` wrote.
func built(tb testing.TB) programs {
	tb.Helper()
	return programsIn(pathFlag(tb, "bin", *binFlag, "e2e"))
}

// pathFlag skips the test when the flag is not given, as under a plain `go
// test`, and fails it when the flag names something that is not there.
func pathFlag(tb testing.TB, name, value, target string) string {
	tb.Helper()
	if value == "" {
		tb.Skipf("needs -%s: run `make %s`", name, target)
	}
	path, err := filepath.Abs(value)
	require.NoError(tb, err)
	_, err = os.Stat(path)
	require.NoError(tb, err, "-%s", name)
	return path
}

// sized picks a load for `make e2e` or for `make soak`.
func sized[T int | time.Duration](short, long T) T {
	if *soak {
		return long
	}
	return short
}

func waitFor(tb testing.TB, what string, done func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(*patience); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("waited %v for %s", *patience, what)
		}
	}
}
