package batch

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Scoring says what to score.
type Scoring struct {
	Files []string
	Input input.Options
	Model *model.Model
	// Spool, if set, takes the text of every record, for Sequence.Lines.
	Spool *Spool
	// Progress, if set, follows the work that comes after reading.
	Progress func(done, total int)
}

// Sequence is the scored records of one key.
type Sequence struct {
	Part, Key string
	*Run
	// Lines has a place in the spool for each event, if there is a spool.
	Lines []Place
}

// Score returns the sequences of the files in order of first appearance, and
// warnings about what was left out.
func Score(s Scoring) ([]Sequence, []string, error) {
	if s.Spool == nil {
		return score(s,
			func(id template.ID, _ *input.Record) (template.ID, error) { return id, nil },
			func(ids []template.ID) ([]template.ID, []Place) { return ids, nil })
	}
	type placed struct {
		id   template.ID
		line Place
	}
	return score(s,
		func(id template.ID, record *input.Record) (placed, error) {
			line, err := s.Spool.put(record.Line)
			return placed{id, line}, err
		},
		func(events []placed) ([]template.ID, []Place) {
			ids, lines := make([]template.ID, len(events)), make([]Place, len(events))
			for i, e := range events {
				ids[i], lines[i] = e.id, e.line
			}
			return ids, lines
		})
}

// score keeps an E for each record, so that only a report with lines pays for them.
func score[E any](s Scoring, pack func(template.ID, *input.Record) (E, error), unpack func([]E) ([]template.ID, []Place)) ([]Sequence, []string, error) {
	settings := s.Model.Settings()
	options, err := withDefaults(s.Input, settings)
	if err != nil {
		return nil, nil, err
	}
	var sequences groups[E]
	var unknown groups[struct{}]
	runs := newRuns()
	warnings, err := input.Read(s.Files, options, func(record *input.Record) error {
		if err := checkKind(record, settings.Event); err != nil {
			return err
		}
		part := s.Model.Partition(record.Part)
		if part == nil {
			unknown.add(record, struct{}{})
			return nil
		}
		packed, err := pack(runs.match(part, record.Message), record)
		sequences.add(record, packed)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	if len(unknown.inOrder) > 0 {
		problem := describeUnknown(unknown.inOrder, settings.PartitionBy)
		if len(sequences.inOrder) == 0 {
			return nil, nil, fmt.Errorf("nothing was scored: %s", problem)
		}
		warnings = append(warnings, "not scored: "+problem)
	}

	scored := make([]Sequence, len(sequences.inOrder))
	records, unseen := 0, 0
	for i, group := range sequences.inOrder {
		ids, lines := unpack(group.inTimeOrder())
		scored[i] = Sequence{Part: group.part, Key: group.key, Run: runs.of(s.Model.Partition(group.part), ids), Lines: lines}
		group.events, group.times = nil, nil
		records, unseen = records+len(ids), unseen+scored[i].Unseen
		if s.Progress != nil {
			s.Progress(i+1, len(scored))
		}
	}
	if 2*unseen > records {
		warnings = append(warnings, fmt.Sprintf("%d of %d records have an event that training never saw; is this the model for these logs?", unseen, records))
	}
	return scored, warnings, nil
}

func describeUnknown(sequences []*group[struct{}], field string) string {
	const maxListed = 5
	counts := map[string]int{}
	for _, sequence := range sequences {
		counts[sequence.part]++
	}
	parts := slices.Sorted(maps.Keys(counts))
	slices.SortStableFunc(parts, func(a, b string) int { return counts[b] - counts[a] })
	var listed []string
	for _, part := range parts[:min(len(parts), maxListed)] {
		listed = append(listed, fmt.Sprintf("%.60q (%d)", part, counts[part]))
	}
	if len(parts) > maxListed {
		listed = append(listed, "and more")
	}
	return fmt.Sprintf("%d sequences have a %s that the model does not know: %s; add them with train --from",
		len(sequences), field, strings.Join(listed, ", "))
}
