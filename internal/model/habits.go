package model

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// A tally counts a finding in the sample of one moment.
type tally struct {
	hits, trials int
	normal       float64
	isSlow       bool
}

// isSpell reports whether the moment had far more of the finding than training as a whole.
func (t *tally) isSpell() bool {
	const rise, leastNormal, leastExtra = 3, 0.01, 2
	return float64(t.hits) > rise*max(t.normal, leastNormal)*float64(t.trials)+leastExtra
}

// habits judges the moments, and returns the findings that come at the same time every
// day. The rates of lines are not among them: activity has counted those exactly.
func (m *moments) habits(p *Partition, ids []template.ID, trained time.Duration) activity.Habits {
	keys := slices.SortedFunc(maps.Keys(m.byKey), func(a, b momentKey) int { return cmp.Compare(a.slot, b.slot) })
	const nearlyADay = int64(23 * time.Hour / activity.Slot)
	if len(keys) == 0 || keys[len(keys)-1].slot-keys[0].slot < nearlyADay {
		return nil
	}
	spells := map[finding.Cause][]activity.Spell{}
	for _, key := range keys {
		judge := judgeRecords
		if key.sequences {
			judge = judgeSequences
		}
		spell := activity.Spell{From: key.slot * int64(activity.Slot), To: key.slot * int64(activity.Slot)}
		for cause, t := range judge(p, ids, m.byKey[key].kept) {
			if !t.isSpell() {
				continue
			}
			if t.isSlow {
				// A sample misses the rarer steps, and what slows one slows others.
				cause = finding.AnySlowness
			}
			spells[cause] = append(spells[cause], spell)
		}
	}
	habits := activity.Habits{}
	for _, cause := range slices.Sorted(maps.Keys(spells)) {
		habits.Note(cause, spells[cause], trained)
	}
	return habits
}

func judgeRecords(p *Partition, ids []template.ID, kept [][]byte) map[finding.Cause]*tally {
	tallies, events, records := map[finding.Cause]*tally{}, map[finding.Cause]template.ID{}, map[template.ID]int{}
	for _, data := range kept {
		if len(data) < draftBytes || int(binary.LittleEndian.Uint32(data)) >= len(ids) {
			continue
		}
		event := ids[binary.LittleEndian.Uint32(data)]
		records[event]++
		var values template.Values
		p.Vocabulary.Replay(event, data[draftBytes:], &values)
		for _, value := range values {
			if value == 0 {
				break
			}
			cause := finding.CauseOfValue(finding.CauseOfName(p.Vocabulary.Name(event)), value)
			if tallies[cause] == nil {
				stats := p.Vocabulary.ValueStats(event, value)
				tallies[cause], events[cause] = &tally{normal: stats.Share, isSlow: stats.Slow}, event
			}
			tallies[cause].hits++
		}
	}
	for cause, t := range tallies {
		t.trials = records[events[cause]]
	}
	return tallies
}

func judgeSequences(p *Partition, ids []template.ID, kept [][]byte) map[finding.Cause]*tally {
	tallies := map[finding.Cause]*tally{}
	var findings finding.Findings
	for _, data := range kept {
		s, ok := readMoment(data, ids)
		if !ok {
			continue
		}
		p.Examine(s, &findings)
		for i := range findings.List {
			if f := &findings.List[i]; !f.Kind.OfRecord() {
				if tallies[f.Cause] == nil {
					tallies[f.Cause] = &tally{trials: len(kept), normal: f.Normal, isSlow: f.IncidentKind() == finding.Slow}
				}
				tallies[f.Cause].hits++
			}
		}
	}
	return tallies
}

func readMoment(data []byte, ids []template.ID) (sequence.Sequence, bool) {
	s, ok := decodeSequence(data, len(ids))
	for i := 0; ok && i < len(s.Steps); i++ {
		s.Steps[i].Event = ids[s.Steps[i].Event]
	}
	return s, ok
}

func decodeSequence(data []byte, drafts int) (s sequence.Sequence, ok bool) {
	r := wire.NewReader(data)
	for range r.Len() {
		s.Sources = append(s.Sources, r.String())
	}
	at := int64(0)
	for range r.Len() {
		step := sequence.Step{Event: template.ID(r.Int(drafts - 1)), Source: uint16(r.Int(len(s.Sources))), Host: uint16(r.Int(math.MaxUint16))}
		if isEarlier, by := r.Bool(), int64(r.Int(math.MaxInt)); isEarlier {
			at -= by
		} else {
			at += by
		}
		step.Time = at
		s.Steps = append(s.Steps, step)
	}
	return s, r.Close() == nil && len(s.Steps) > 0
}
