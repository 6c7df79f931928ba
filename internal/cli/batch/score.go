package batch

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Scoring says what to score.
type Scoring struct {
	Files []string
	Input input.Options
	Model *model.Model
	// Window, if set, must be the model's.
	Window time.Duration
	// Spool, if set, takes the text of every record, for Sequence.Lines.
	Spool *Spool
	// Arrivals, if set, takes every record for Replay, with a key or without.
	Arrivals *Arrivals
	// Progress, if set, follows the work that comes after reading.
	Progress func(done, total int)
}

// Score returns the sequences of the files, and warnings about what was left
// out. They are in order of first appearance, or of time if keys are split.
func Score(s Scoring) ([]Sequence, []string, error) {
	if s.Spool == nil {
		return score(s, func(Place) struct{} { return struct{}{} }, func([]struct{}) []Place { return nil })
	}
	return score(s, func(line Place) Place { return line }, func(lines []Place) []Place { return lines })
}

// score keeps an E for each record, so that only a report with lines pays for them.
func score[E any](s Scoring, keep func(Place) E, places func([]E) []Place) ([]Sequence, []string, error) {
	settings := s.Model.Settings()
	options, err := withDefaults(s.Input, s.Model)
	if err != nil {
		return nil, nil, err
	}
	if err := checkWindow(s.Window, settings, options); err != nil {
		return nil, nil, err
	}
	if s.Arrivals == nil && !slices.ContainsFunc(s.Model.Partitions(), hasSequences) {
		return nil, nil, errNothingToScore(s.Model, false)
	}
	how, err := splittingOf(options, settings)
	if err != nil {
		return nil, nil, err
	}
	how.habits = func(partition string) sequence.Habits { return s.Model.Partition(partition) }
	// A line of the sequences format has no times, sources or values. Only a rule can give it more than events.
	records := groups[E]{keepsBare: how.window == 0 && !how.hasStarts && how.endWhen == nil && !mayHaveStarts(settings) && settings.Event.Attribute != ""}
	var unknown groups[struct{}]
	unseen := unseenNames{}
	options.Keyless = s.Arrivals.expect(s.Model, unseen, options)
	warnings, err := readSteps(s.Files, options, how, func(record *input.Record, step sequence.Step) error {
		if err := checkKind(record, settings.Event); err != nil {
			return err
		}
		partition := s.Model.Partition(record.Partition)
		if record.RepeatsLast && !record.HasKey() {
			s.Arrivals.repeatLast(record, &step)
			return nil
		}
		if partition == nil {
			unknown.add(record, step, struct{}{})
			return nil
		}
		line, err := s.Spool.put(record.Line, record.Message.Fields)
		var values template.Values
		unseen.read(partition, record.Message, &step, &values)
		var key *string
		labels := s.Arrivals.labelsOf(record, &step)
		if record.HasKey() && partition.HasSequences() {
			key = records.add(record, step, keep(line))
		}
		if s.Arrivals != nil && partition.Activity != nil {
			s.Arrivals.add(record, &step, arrival{key: key, labels: labels, line: line}, &values)
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	if len(unknown.inOrder) > 0 {
		problem := describeUnknown(unknown.inOrder, settings.PartitionBy)
		if len(records.inOrder)+s.Arrivals.Len() == 0 {
			return nil, nil, fmt.Errorf("nothing was scored: %s", problem)
		}
		warnings = append(warnings, "not scored: "+problem)
	}
	if len(records.inOrder)+s.Arrivals.Len() == 0 {
		return nil, nil, errNothingToScore(s.Model, s.Arrivals != nil)
	}
	sequences, err := records.sequences(how)
	if err != nil {
		return nil, nil, err
	}

	// A file that is one run, or one request picked out of a log, is no slice of time.
	mayBeCut := !options.Named.Or(options.Trained).KeyedByFile() &&
		slices.ContainsFunc(sequences, func(s gathered[E]) bool { return s.Key != sequences[0].Key || s.Number > 1 })
	edges := records.files.Edges()
	scored := make([]Sequence, len(sequences))
	var expanded []sequence.Step
	for i := range sequences {
		one, partition := sequences[i], s.Model.Partition(sequences[i].Partition)
		if one.bare != nil {
			expanded = expanded[:0]
			for _, event := range one.bare {
				expanded = append(expanded, sequence.Step{Event: event})
			}
			one.Steps = expanded
		}
		one.Unseen = unseen.among(one.Steps)
		var doubt sequence.Cut
		if mayBeCut {
			before, after := partition.Reach(one.Steps)
			doubt = one.doubt(edges, before, after).Or(records.gaps.Doubt(one.Steps, partition, 0))
		}
		from := one.Settle(partition, doubt)
		sequence.Permute(one.extras, from)
		scored[i] = Sequence{
			Identity: one.Identity, Verdict: partition.Score(one.Sequence),
			records: one.Sequence, Model: partition, Lines: places(one.extras),
		}
		if one.bare != nil {
			sequence.Permute(one.bare, from)
			scored[i].records.Steps, scored[i].bare = nil, one.bare
		}
		if s.Progress != nil {
			s.Progress(i+1, len(scored))
		}
	}
	return scored, append(warnings, slices.Concat(adviseOnModel(scored), adviseOnStarts(sequences, how, settings))...), nil
}

func errNothingToScore(m *model.Model, isWatching bool) error {
	switch {
	case slices.ContainsFunc(m.Partitions(), hasSequences):
		return errors.New("no record has a key or a time; name the key with --group-by or --key-pattern, or the time with --time-field")
	case isWatching:
		return errors.New("no record has a time, and the model has no sequences; name the time with --time-field")
	}
	return errors.New("the model has no sequences, since its training records had no key; use 'grammaranomaly incidents', or train with --group-by or --key-pattern")
}

func describeUnknown(sequences []*group[struct{}], field string) string {
	const maxListed = 5
	counts := map[string]int{}
	for _, sequence := range sequences {
		counts[sequence.partition]++
	}
	partitions := slices.Sorted(maps.Keys(counts))
	slices.SortStableFunc(partitions, func(a, b string) int { return counts[b] - counts[a] })
	var listed []string
	for _, partition := range partitions[:min(len(partitions), maxListed)] {
		listed = append(listed, fmt.Sprintf("%.60q (%d)", partition, counts[partition]))
	}
	if len(partitions) > maxListed {
		listed = append(listed, "and more")
	}
	return fmt.Sprintf("%d sequences have a %s that the model does not know: %s; add them with train --from",
		len(sequences), field, strings.Join(listed, ", "))
}

func hasSequences(p *model.Partition) bool { return p.HasSequences() }
