package tenant

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"go.opentelemetry.io/collector/client"
)

func TestDifferentMetadataMakesDifferentTenantsAndComesBack(t *testing.T) {
	seen := map[ID]bool{}
	for _, metadata := range []map[string][]string{
		{},
		{"a": {""}},
		{"a": {"1"}},
		{"b": {"1"}},
		{"a": {"1", "2"}},
		{"a": {"1,2"}},
		{"a": {"1"}, "b": {"2"}},
		{"a": {"1&b=2"}},
		{"a": {"%zz +\xff;"}},
	} {
		metadata["other"] = []string{"is left out"}
		id := FromContext(client.NewContext(t.Context(), client.Info{Metadata: client.NewMetadata(metadata)}), []string{"A", "b"})
		assert.False(t, seen[id], id)
		seen[id] = true

		back := client.FromContext(id.Context(t.Context())).Metadata
		assert.Equal(t, metadata["a"], back.Get("a"))
		assert.Equal(t, metadata["b"], back.Get("b"))
		assert.Empty(t, back.Get("other"))
	}
}
