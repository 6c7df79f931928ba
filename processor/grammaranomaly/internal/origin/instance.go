package origin

import (
	"github.com/cespare/xxhash/v2"
	"go.opentelemetry.io/collector/pdata/pcommon"
)

// An Instance stands for one running copy of a service. A backend such as Loki keeps its
// records in one stream, whatever else their resources say.
type Instance uint64

var instanceAttributes = []string{
	"service.namespace", "service.name", "service.instance.id",
	"k8s.namespace.name", "k8s.pod.name", "k8s.container.name", "container.name",
}

// InstanceOf returns the instance that a resource describes.
func InstanceOf(resource pcommon.Resource) Instance {
	var digest xxhash.Digest
	digest.Reset()
	for _, name := range instanceAttributes {
		if value, ok := resource.Attributes().Get(name); ok {
			_, _ = digest.WriteString(value.AsString())
		}
		_, _ = digest.WriteString("\x00")
	}
	return Instance(digest.Sum64())
}
