// Package origin keeps the resource, scope and schema URLs that records came
// with, apart from their batch. A held record then does not keep its whole batch
// alive, and records of many batches can leave under one resource.
package origin

import (
	"errors"
	"sync"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/protolog"
)

// Origin is a resource and a scope. It is immutable.
type Origin struct {
	encoded  string
	resource plog.ResourceLogs // has one scope and no records

	hash, resourceHash uint64
	instance           Instance
}

func newOrigin(encoded string, resource plog.ResourceLogs) *Origin {
	resourceHash, hash := logrecord.HashOrigin(resource.Resource(), resource.ScopeLogs().At(0).Scope())
	return &Origin{encoded: encoded, resource: resource, hash: hash, resourceHash: resourceHash, instance: InstanceOf(resource.Resource())}
}

// Hash stands for the origin, whatever the order of its attributes.
func (o *Origin) Hash() uint64 { return o.hash }

// ResourceHash is Hash without the scope.
func (o *Origin) ResourceHash() uint64 { return o.resourceHash }

// Instance returns the instance that the resource describes.
func (o *Origin) Instance() Instance { return o.instance }

// Encoded returns the origin as an OTLP request without records.
func (o *Origin) Encoded() string { return o.encoded }

// Bytes estimates the memory of the origin, which is kept in both its forms.
func (o *Origin) Bytes() int { return 256 + 3*len(o.encoded) }

// AppendTo adds a copy of the origin to logs, and returns the copy's scope.
func (o *Origin) AppendTo(logs plog.Logs) plog.ScopeLogs {
	resource := logs.ResourceLogs().AppendEmpty()
	o.resource.CopyTo(resource)
	return resource.ScopeLogs().At(0)
}

// With returns a record of this origin, for reading.
func (o *Origin) With(log plog.LogRecord) logrecord.Record {
	return logrecord.Record{Resource: o.resource.Resource(), Scope: o.resource.ScopeLogs().At(0).Scope(), Log: log}
}

const maxCacheBytes = 4 << 20

// Cache makes equal origins share one value. The zero Cache is ready for
// concurrent use.
type Cache struct {
	mu      sync.Mutex
	origins map[string]*Origin
	bytes   int
}

// Of returns the origin of the records in a scope.
func (c *Cache) Of(resource plog.ResourceLogs, scope plog.ScopeLogs) *Origin {
	logs := plog.NewLogs()
	resourceCopy := logs.ResourceLogs().AppendEmpty()
	resource.Resource().CopyTo(resourceCopy.Resource())
	resourceCopy.SetSchemaUrl(resource.SchemaUrl())
	scopeCopy := resourceCopy.ScopeLogs().AppendEmpty()
	scope.Scope().CopyTo(scopeCopy.Scope())
	scopeCopy.SetSchemaUrl(scope.SchemaUrl())

	encoded, _ := (&plog.ProtoMarshaler{}).MarshalLogs(logs) // never fails
	return c.share(encoded, resourceCopy)
}

// Copy returns copies of all the records of logs.
func (c *Cache) Copy(logs plog.Logs) []Record {
	encoded := protolog.Encode(nil, logs)
	records := make([]Record, 0, len(encoded))
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			from := c.Of(resource, scope)
			for range scope.LogRecords().Len() {
				records = append(records, Record{Log: encoded[len(records)], Origin: from})
			}
		}
	}
	return records
}

// Decode is the inverse of Origin.Encoded.
func (c *Cache) Decode(encoded []byte) (*Origin, error) {
	logs, err := (&plog.ProtoUnmarshaler{}).UnmarshalLogs(encoded)
	if err != nil {
		return nil, err
	}
	if logs.ResourceLogs().Len() != 1 || logs.ResourceLogs().At(0).ScopeLogs().Len() != 1 {
		return nil, errors.New("not one resource with one scope")
	}
	return c.share(encoded, logs.ResourceLogs().At(0)), nil
}

func (c *Cache) share(encoded []byte, resource plog.ResourceLogs) *Origin {
	c.mu.Lock()
	defer c.mu.Unlock()
	if known := c.origins[string(encoded)]; known != nil {
		return known
	}
	if c.origins == nil || c.bytes > maxCacheBytes {
		c.origins, c.bytes = map[string]*Origin{}, 0
	}
	origin := newOrigin(string(encoded), resource)
	c.origins[origin.encoded] = origin
	c.bytes += origin.Bytes()
	return origin
}
