package e2e

import (
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
)

// backend is an OTLP/HTTP server that keeps what it is sent.
type backend struct {
	tb      testing.TB
	address string
	server  *http.Server
	// failWith is the HTTP status that refuses every request, or noAnswer, or 0.
	failWith atomic.Int32

	mu        sync.Mutex
	delivered []delivery
	incidents []incident
	paths     map[string]bool
}

const noAnswer = -1

func startBackend(tb testing.TB) *backend {
	tb.Helper()
	b := &backend{tb: tb, address: freeAddress(tb), paths: map[string]bool{}}
	b.up()
	tb.Cleanup(b.down)
	return b
}

func (b *backend) up() {
	b.tb.Helper()
	listener, err := net.Listen("tcp", b.address)
	require.NoError(b.tb, err)
	server := &http.Server{Handler: b}
	b.server = server
	go func() { _ = server.Serve(listener) }() // ends with ErrServerClosed
}

// down answers the requests under way and then refuses connections.
func (b *backend) down() {
	b.failWith.CompareAndSwap(noAnswer, 0)
	assert.NoError(b.tb, b.server.Shutdown(context.Background()))
}

func (b *backend) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	status := b.failWith.Load()
	if status == noAnswer {
		for b.failWith.Load() == noAnswer && r.Context().Err() == nil {
			time.Sleep(100 * time.Millisecond)
		}
		status = http.StatusGatewayTimeout
	}
	// This is the path of Loki, which wants a tenant unless it is told otherwise.
	if strings.HasPrefix(r.URL.Path, "/otlp/") && r.Header.Get("X-Scope-OrgID") == "" {
		status = http.StatusUnauthorized
	}
	if status != 0 {
		w.WriteHeader(int(status))
		return
	}
	logs, err := readLogs(r)
	if err != nil { // a killed collector leaves a request unfinished
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	batch, reports := deliveries(logs), incidents(logs)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.delivered = append(b.delivered, batch...)
	b.incidents = append(b.incidents, reports...)
	b.paths[r.URL.Path] = true
}

func readLogs(r *http.Request) (plog.Logs, error) {
	var body io.Reader = r.Body
	if r.Header.Get("Content-Encoding") == "gzip" {
		unzipped, err := gzip.NewReader(body)
		if err != nil {
			return plog.Logs{}, err
		}
		body = unzipped
	}
	data, err := io.ReadAll(body)
	if err != nil {
		return plog.Logs{}, err
	}
	if r.Header.Get("Content-Type") == "application/json" {
		return new(plog.JSONUnmarshaler).UnmarshalLogs(data)
	}
	return new(plog.ProtoUnmarshaler).UnmarshalLogs(data)
}

// all returns what has arrived so far.
func (b *backend) all() []delivery {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clip(b.delivered)
}

// await returns all deliveries once there are at least n.
func (b *backend) await(n int) []delivery {
	b.tb.Helper()
	defer func() {
		if got := len(b.all()); got < n {
			b.tb.Logf("the backend has %d of %d records", got, n)
		}
	}()
	waitFor(b.tb, fmt.Sprintf("%d records at the backend", n), func() bool { return len(b.all()) >= n })
	return b.all()
}

// take is await, and forgets what it returns.
func (b *backend) take(n int) []delivery {
	b.tb.Helper()
	taken := b.await(n)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.delivered = b.delivered[len(taken):]
	return taken
}

// reported returns the reports of incidents that have arrived so far.
func (b *backend) reported() []incident {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clip(b.incidents)
}

// opened returns each incident's first report.
func (b *backend) opened() []incident {
	return where(b.reported(), func(i incident) bool { return i.State == "open" })
}
