package e2e

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
)

const batchSize = 500

// sender posts records to a collector's OTLP/HTTP receiver.
type sender struct{ address, tenant string }

func (c *collector) sender() sender { return sender{address: c.hosts["localhost:4318"]} }

// send requires the collector to acknowledge every record.
func (c *collector) send(records []record) {
	c.tb.Helper()
	require.NoError(c.tb, c.sender().send(c.tb.Context(), records))
}

type statusError int

func (s statusError) Error() string { return fmt.Sprintf("the collector answered %d", int(s)) }

// retryable follows the OTLP specification.
func (s statusError) retryable() bool {
	return s == http.StatusTooManyRequests || s == http.StatusBadGateway ||
		s == http.StatusServiceUnavailable || s == http.StatusGatewayTimeout
}

// send posts records in batches and repeats a batch for as long as an OTLP
// client would: after a retryable answer, or none.
func (s sender) send(ctx context.Context, records []record) error {
	for batch := range slices.Chunk(records, batchSize) {
		if err := s.insist(ctx, encode(batch)); err != nil {
			return err
		}
	}
	return nil
}

func (s sender) insist(ctx context.Context, request []byte) error {
	ctx, cancel := context.WithTimeout(ctx, *patience)
	defer cancel()
	for {
		err := s.post(ctx, request)
		if status, answered := errors.AsType[statusError](err); err == nil || answered && !status.retryable() {
			return err
		}
		select {
		case <-ctx.Done():
			return err
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// post makes one attempt. A nil error is the collector's acknowledgement.
func (s sender) post(ctx context.Context, request []byte) error {
	r, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+s.address+"/v1/logs", bytes.NewReader(request))
	if err != nil {
		return err
	}
	r.Header.Set("Content-Type", "application/x-protobuf")
	if s.tenant != "" {
		r.Header.Set("X-Scope-OrgID", s.tenant)
	}
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	_, _ = io.Copy(io.Discard, response.Body) // lets the connection be reused
	if response.StatusCode != http.StatusOK {
		return statusError(response.StatusCode)
	}
	return nil
}

func encode(records []record) []byte {
	request, _ := new(plog.ProtoMarshaler).MarshalLogs(toLogs(records)) // never fails
	return request
}
