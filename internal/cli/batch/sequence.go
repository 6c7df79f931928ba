package batch

import (
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// Sequence is a sequence with its verdict.
type Sequence struct {
	Identity
	verdict.Verdict
	// Model is the partition that judged it.
	Model *model.Partition
	// Lines has a place in the spool for each step, if there is a spool.
	Lines []Place

	records sequence.Sequence
	bare    []template.ID // if set, stands for the steps; see group
}

// Records returns what was judged.
func (s Sequence) Records() sequence.Sequence {
	if s.bare != nil {
		s.records.Steps = sequence.Untimed(s.bare, sequence.Cut{}).Steps
	}
	return s.records
}

// Whole returns the sequence with the verdict that it has if nothing is cut off.
func (s Sequence) Whole() Sequence {
	s.records.Cut = sequence.Cut{}
	s.Verdict = s.Model.Score(s.Records())
	return s
}

// Partial is true if the start or the end of the input, or a gap in it, has cut the sequence.
func (s Sequence) Partial() bool { return s.records.Cut != sequence.Cut{} }

// Explain says where the sequence leaves normal behaviour.
func (s Sequence) Explain() verdict.Explanation { return s.Model.Explain(s.Records()) }

// Name returns the template of one of the sequence's events, or of its nearest
// normal sequence's.
func (s Sequence) Name(id template.ID) string {
	if id.Known() {
		return s.Model.Vocabulary.Name(id)
	}
	if i := slices.IndexFunc(s.records.Unseen, func(u sequence.Unseen) bool { return u.Event == id }); i >= 0 {
		return s.records.Unseen[i].Name
	}
	return "an unseen event"
}

// These bound the only text of messages that scoring keeps.
const (
	maxUnseenNames       = 100_000
	maxUnseenOfASequence = 1000
)

// unseenNames remembers what unseen events say.
type unseenNames map[template.ID]string

// read gives a step the event and the oddest value of its message, and fills in all odd values.
func (u unseenNames) read(partition *model.Partition, message logtext.Message, step *sequence.Step, values *template.Values) {
	id := partition.Vocabulary.ReadAll(message, values)
	if !id.Known() && len(u) < maxUnseenNames && u[id] == "" {
		u[id] = strings.Clone(partition.Vocabulary.Describe(message))
	}
	step.Event, step.Value = id, values[0]
}

// among describes the unseen events of some steps.
func (u unseenNames) among(steps []sequence.Step) (unseen []sequence.Unseen) {
	for _, step := range steps {
		if step.Event.Known() || len(unseen) == maxUnseenOfASequence {
			continue
		}
		if described := (sequence.Unseen{Event: step.Event, Name: u[step.Event]}); described.Name != "" && !slices.Contains(unseen, described) {
			unseen = append(unseen, described)
		}
	}
	return unseen
}
