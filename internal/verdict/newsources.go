package verdict

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A service that has just joined has routine warnings like any other, but training could
// not show them. Until a refresh has learned them, they are as harmless as its other lines.

// IsNewSource reports whether training had named sources, and this one wrote no event of its own.
func (d *Detector) IsNewSource(name string) bool {
	return name != "" && len(d.sources) > 0 && !d.sources[name]
}

func (d *Detector) noteSources() {
	d.sources = map[string]bool{}
	for _, owner := range d.model.Owners {
		if owner != "" {
			d.sources[owner] = true
		}
	}
}

// excuseNewSources makes plain the findings about the warnings of new sources.
func (d *Detector) excuseNewSources(s sequence.Sequence, list []finding.Finding) {
	excused, troubled := false, false
	for i := range list {
		f := &list[i]
		if f.Kind == finding.NewEvent && f.Severity == template.Warning && d.hasJoined(s, s.Steps[f.At].Source) {
			f.Severity, excused = template.Plain, true
		}
		troubled = troubled || !f.Kind.Vague() && f.Learning() != finding.Learn
	}
	for i := range list {
		if f := &list[i]; f.Kind == finding.Strange && excused && !troubled {
			f.Kind, f.Cause = finding.Novel, finding.Cause(finding.Novel)
		}
	}
}

// hasJoined tells a new source from a replica, which owns no event but writes known ones.
func (d *Detector) hasJoined(s sequence.Sequence, source uint16) bool {
	return d.IsNewSource(s.NameOfSource(source)) &&
		!slices.ContainsFunc(s.Steps, func(step sequence.Step) bool { return step.Source == source && d.model.Has(step.Event) })
}
