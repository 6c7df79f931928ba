package e2e

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// process is a running server. It is killed when its test ends.
type process struct {
	tb     testing.TB
	cmd    *exec.Cmd
	output lockedBuffer
	exited chan struct{}
	// handlesSignals is when SIGTERM no longer kills it outright.
	handlesSignals time.Time
}

func startProcess(tb testing.TB, cmd *exec.Cmd) *process {
	tb.Helper()
	p := &process{tb: tb, cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.output, &p.output
	require.NoError(tb, cmd.Start())
	go func() {
		_ = cmd.Wait() // the outcome is read from ProcessState
		close(p.exited)
	}()
	tb.Cleanup(func() {
		p.kill()
		if tb.Failed() {
			output := p.output.String()
			tb.Logf("%s ended with:\n%s", filepath.Base(cmd.Path), output[max(0, len(output)-6000):])
		}
	})
	return p
}

func (p *process) running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

// waitFor fails at once if the process ends first.
func (p *process) waitFor(what string, done func() bool) {
	p.tb.Helper()
	waitFor(p.tb, what, func() bool {
		p.tb.Helper()
		require.True(p.tb, p.running(), "the process ended while the test waited for %s", what)
		return done()
	})
}

func (p *process) waitForOutput(text string) {
	p.tb.Helper()
	p.waitFor(fmt.Sprintf("the output %q", text), func() bool { return strings.Contains(p.output.String(), text) })
}

func (p *process) exitCode() int {
	p.tb.Helper()
	select {
	case <-p.exited:
	case <-time.After(*patience):
		p.tb.Fatalf("waited %v for the process to end", *patience)
	}
	return p.cmd.ProcessState.ExitCode()
}

func (p *process) awaitSignalHandler() { time.Sleep(time.Until(p.handlesSignals)) }

// stop sends SIGTERM and requires a clean exit.
func (p *process) stop() {
	p.tb.Helper()
	p.awaitSignalHandler()
	require.NoError(p.tb, p.cmd.Process.Signal(syscall.SIGTERM))
	require.Zero(p.tb, p.exitCode(), "exit code after SIGTERM")
}

// kill is kill -9.
func (p *process) kill() {
	_ = p.cmd.Process.Kill() // fails only if it has ended already
	<-p.exited
}

// run runs a command to its end and returns its standard output.
func run(tb testing.TB, cmd *exec.Cmd) string {
	tb.Helper()
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	require.NoError(tb, err, "%v\n%s", cmd.Args, &stderr)
	return string(stdout)
}

type lockedBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *lockedBuffer) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(data)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

var portsTaken atomic.Int64

// freeAddress returns a loopback address that nothing listens on. Its port is
// below the range that the system hands out, so no connection takes it before
// the server binds it, or while the server restarts.
func freeAddress(tb testing.TB) string {
	tb.Helper()
	const first, count = 12000, 20000
	// A process that another test starts meanwhile would hold the probe open until its exec.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	for range 1000 {
		port := first + (int64(os.Getpid())*499+portsTaken.Add(1))%count
		address := fmt.Sprintf("127.0.0.1:%d", port)
		if listener, err := net.Listen("tcp", address); err == nil {
			require.NoError(tb, listener.Close())
			return address
		}
	}
	tb.Fatal("no free port on loopback")
	return ""
}
