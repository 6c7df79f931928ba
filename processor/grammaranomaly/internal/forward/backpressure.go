package forward

import (
	"errors"
	"net"
	"slices"
	"strings"

	"google.golang.org/grpc/status"
)

// Busy marks the processor's own refusal of a batch, for one like it earlier in the pipeline.
func Busy(err error) error { return busyError{err} }

type busyError struct{ error }

func (e busyError) Unwrap() error { return e.error }

// The exporters' queue and the memory limiter keep their errors in internal packages.
var busyTexts = []string{"sending queue is full", "data refused due to high memory usage"}

// isBackPressure reports whether an error is about the consumer, not the record. A
// backend can be down for some records only, as with a limit on one stream. The OTLP
// exporters turn HTTP answers into gRPC statuses too.
func isBackPressure(err error) bool {
	_, hasStatus := status.FromError(err)
	_, isNetwork := errors.AsType[net.Error](err)
	_, isOurs := errors.AsType[busyError](err)
	return hasStatus || isNetwork || isOurs || slices.ContainsFunc(busyTexts, func(text string) bool { return strings.Contains(err.Error(), text) })
}
