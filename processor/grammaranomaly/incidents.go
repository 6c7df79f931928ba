package grammaranomaly

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/scoring"
)

// IncidentsConfig says how incidents are reported.
type IncidentsConfig struct {
	// ResolveAfter is the least time for which an incident must have been calm to resolve. One that keeps returning waits longer.
	ResolveAfter time.Duration `mapstructure:"resolve_after"`
	// Source is the field that names where a fault is. Without it, the model decides.
	Source string `mapstructure:"source"`
	// Ignore lists the ids and the kinds of incidents that are never reported.
	Ignore []string `mapstructure:"ignore"`

	_ struct{}
}

// incidentInterval is how often incident records go out.
const incidentInterval = time.Second

var incidentID = regexp.MustCompile(`^[0-9a-f]{12}$`)

func (c *IncidentsConfig) check() error {
	if c == nil {
		return nil
	}
	var errs []error
	if c.ResolveAfter < incidentInterval {
		errs = append(errs, errors.New("incidents.resolve_after must be at least 1s, and needs a unit, as in 5m"))
	}
	for _, id := range c.Ignore {
		if !incidentID.MatchString(id) && !slices.Contains(incident.Kinds[:], incident.Kind(id)) {
			errs = append(errs, fmt.Errorf("incidents.ignore has %q, but an anomaly.incident.id is 12 characters of 0-9 and a-f, and the kinds are %s", id, incident.Kinds))
		}
	}
	return errors.Join(errs...)
}

// sourceField returns "" to leave the choice to the model.
func (c *Config) sourceField() string {
	if incidents := c.Incidents.Get(); incidents != nil {
		return incidents.Source
	}
	return ""
}

// newIncidents returns nil if nothing needs them. A refresh does, even if they are off.
func (p *logsProcessor) newIncidents() *scoring.Incidents {
	config := p.config.Incidents.Get()
	settings := scoring.IncidentSettings{Silent: config == nil, AnnouncesPartitions: p.sampler != nil, Metrics: p.metrics, Logger: p.throttled}
	switch {
	case config != nil:
		settings.Options = incident.Options{ResolveAfter: config.ResolveAfter, Ignore: config.Ignore}
	case p.sampler == nil:
		return nil
	}
	return scoring.NewIncidents(settings)
}

func (p *logsProcessor) reportIncidents(ctx context.Context) {
	if p.scorer.Incidents == nil {
		return
	}
	every(ctx, incidentInterval, func() {
		p.distrustTroubles()
		p.change(func() []*buffer.Sequence {
			p.outbox.Push(p.scorer.Incidents.Due(p.readSettings(p.models.State()).SourceField))
			return nil
		})
	})
}

func (p *logsProcessor) distrustTroubles() {
	if p.sampler != nil {
		for partition, causes := range p.scorer.Incidents.Troubles() {
			p.sampler.Distrust(partition, causes)
		}
	}
}

func (p *logsProcessor) reportIncidentsLast() {
	if p.scorer.Incidents != nil {
		p.outbox.Push(p.scorer.Incidents.Last(p.readSettings(p.models.State()).SourceField))
	}
}
