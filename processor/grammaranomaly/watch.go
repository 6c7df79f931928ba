package grammaranomaly

import (
	"cmp"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/modelsource"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// watch shows activity the records of a batch that will not be offered again. It comes
// before their sequences can close.
func (p *logsProcessor) watch(id tenant.ID, batch *buffer.Batch, state *modelsource.State) {
	if len(batch.Arrivals) == 0 {
		return
	}
	arrivals := p.recent.DropRepeats(id, batch.Arrivals)
	if state.Learner != nil {
		state.Learner.Watch(arrivals)
		return
	}
	p.scorer.Incidents.Watch(id, arrivals, state.Settings.HasOtherSources(p.config.sourceField()))
	if p.sampler != nil {
		p.sampler.Watch(arrivals)
	}
}

// tellChoices says what the processor has chosen where the config is silent.
func (p *logsProcessor) tellChoices() {
	state := p.models.State()
	if !p.config.Sequence.namesKey() {
		p.logger.Info("No key is named, so records that have a trace id are grouped by it, and the others are watched one by one. " +
			"If another field ties a request's records together, name it in sequence.group_by; 'grammaranomaly train' suggests some")
		if input := state.Settings.Input; state.Model != nil && (input.KeyPattern != "" || len(input.GroupBy) > 0 && input.GroupBy[0] != "trace_id") {
			p.logger.Warn("The model was trained with another key than the trace id; name that key in sequence.group_by or sequence.key_pattern",
				zap.Strings("group_by", input.GroupBy), zap.String("key_pattern", input.KeyPattern))
		}
	}
	if !p.config.Incidents.HasValue() {
		return
	}
	p.logger.Info("Incidents are on", zap.String("source",
		cmp.Or(p.config.sourceField(), state.Settings.Input.SourceField, "service.name, else the container's name, else syslog's program")))
	if state.Model != nil && !state.Model.HasActivity() {
		p.logger.Warn("The model has learned no activity, so lines outside a request, single errors and silence open no incident. " +
			"It is of an earlier release, or its logs had no times; learn or train a new one")
	}
}
