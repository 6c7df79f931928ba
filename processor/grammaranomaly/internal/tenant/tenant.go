// Package tenant tells senders apart by their client metadata.
package tenant

import (
	"context"
	"net/url"
	"strings"

	"go.opentelemetry.io/collector/client"
)

// ID holds the metadata that makes a tenant, as a URL query with sorted names.
// It needs no configuration to be read back, so it can be stored.
type ID string

// FromContext returns the tenant that the named metadata makes.
func FromContext(ctx context.Context, keys []string) ID {
	if len(keys) == 0 {
		return ""
	}
	metadata := client.FromContext(ctx).Metadata
	values := make(url.Values, len(keys))
	for _, key := range keys {
		values[strings.ToLower(key)] = metadata.Get(key)
	}
	return ID(values.Encode())
}

// Context returns parent with the tenant's metadata.
func (id ID) Context(parent context.Context) context.Context {
	if id == "" {
		return parent
	}
	// Not url.ParseQuery, which gives up on a query with many values.
	values := map[string][]string{}
	for pair := range strings.SplitSeq(string(id), "&") {
		key, value, _ := strings.Cut(pair, "=")
		key, _ = url.QueryUnescape(key)
		value, _ = url.QueryUnescape(value)
		values[key] = append(values[key], value)
	}
	return client.NewContext(parent, client.Info{Metadata: client.NewMetadata(values)})
}
