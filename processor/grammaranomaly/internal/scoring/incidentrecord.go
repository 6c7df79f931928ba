package scoring

import (
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

const (
	incidentEventName = "grammar_anomaly.incident"
	incidentPrefix    = prefix + "incident."
	attrIncidentID    = incidentPrefix + "id"

	// ownService gives incidents a stream of their own. Under the logs' service, a record
	// of now would make a backend such as Loki refuse that service's older lines for good.
	ownService = "grammar_anomaly"
)

// incidentRecord has the time of its writing, whatever the time of the logs, so that
// an alert on the last few minutes sees it.
func incidentRecord(r *incident.Report, partition string, now time.Time) plog.LogRecord {
	log := plog.NewLogRecord()
	log.SetEventName(incidentEventName)
	log.SetTimestamp(pcommon.NewTimestampFromTime(now))
	log.SetObservedTimestamp(log.Timestamp())
	log.Body().SetStr(validText(r.Reason))
	if r.Kind == incident.Change {
		log.SetSeverityNumber(plog.SeverityNumberInfo)
		log.SetSeverityText("INFO")
	} else {
		log.SetSeverityNumber(plog.SeverityNumberWarn)
		log.SetSeverityText("WARN")
	}

	attributes := log.Attributes()
	attributes.PutStr(attrIncidentID, r.ID)
	attributes.PutStr(incidentPrefix+"kind", string(r.Kind))
	attributes.PutStr(incidentPrefix+"state", string(r.State))
	if r.Source != "" {
		attributes.PutStr(incidentPrefix+"source", validText(r.Source))
	}
	attributes.PutInt(incidentPrefix+"sequences", int64(r.Sequences))
	attributes.PutInt(incidentPrefix+"records", int64(r.Records))
	if len(r.Common) > 0 {
		common := attributes.PutEmptySlice(incidentPrefix + "common")
		for _, label := range r.Common {
			common.AppendEmpty().SetStr(validText(label))
		}
	}
	attributes.PutDouble(incidentPrefix+"share", r.Share)
	attributes.PutDouble(incidentPrefix+"normal_share", r.NormalShare)
	attributes.PutStr(incidentPrefix+"first_time", formatTime(r.FirstTime.UnixNano()))
	attributes.PutStr(incidentPrefix+"last_time", formatTime(r.LastTime.UnixNano()))
	examples := attributes.PutEmptySlice(incidentPrefix + "examples")
	for _, key := range r.Examples {
		examples.AppendEmpty().SetStr(validText(key))
	}
	if partition != "" {
		attributes.PutStr(attrPartition, validText(partition))
	}
	return log
}

// commonResource is the attributes that an incident's resources share. Its records
// can then be routed as the logs are, and name no pod that is just one of many.
type commonResource struct {
	attributes pcommon.Map
	first      *origin.Origin
	lastHash   uint64
}

func attributesOf(from *origin.Origin) pcommon.Map {
	return from.With(plog.LogRecord{}).Resource.Attributes()
}

func newCommonResource(first *origin.Origin) *commonResource {
	c := &commonResource{attributes: pcommon.NewMap(), first: first, lastHash: first.ResourceHash()}
	attributesOf(first).CopyTo(c.attributes)
	return c
}

func (c *commonResource) narrow(origins []*origin.Origin) {
	for _, from := range origins {
		if from.ResourceHash() == c.lastHash {
			continue
		}
		c.lastHash = from.ResourceHash()
		others := attributesOf(from)
		c.attributes.RemoveIf(func(key string, value pcommon.Value) bool {
			other, ok := others.Get(key)
			return !ok || !other.Equal(value)
		})
	}
}

// origin is of our own service. It has the source to blame where the resources differ in their source.
func (c *commonResource) origin(cache *origin.Cache, sourceField, source string) *origin.Origin {
	resource := plog.NewResourceLogs()
	attributes := resource.Resource().Attributes()
	c.attributes.CopyTo(attributes)
	_, isShared := attributes.Get(sourceField)
	if _, isInResource := attributesOf(c.first).Get(sourceField); isInResource && !isShared && source != "" {
		attributes.PutStr(sourceField, source)
	}
	attributes.PutStr("service.name", ownService)
	return cache.Of(resource, plog.NewScopeLogs())
}
