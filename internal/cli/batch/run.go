package batch

import (
	"hash/maphash"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// Run is a list of events with its verdict. Equal sequences share one, so it
// is stored, scored and explained once.
type Run struct {
	verdict.Verdict
	Events []template.ID

	part        *model.Partition
	unseen      map[template.ID]string
	explanation *verdict.Explanation
}

// Name returns the template of one of the run's events, or of its nearest
// normal sequence's.
func (r *Run) Name(id template.ID) string {
	if id.Known() {
		return r.part.Vocabulary.Name(id)
	}
	if name, ok := r.unseen[id]; ok {
		return name
	}
	return "an unseen event"
}

// Explain says where the run leaves normal behaviour.
func (r *Run) Explain() *verdict.Explanation {
	if r.explanation == nil {
		s := verdict.Untimed(r.Events, verdict.Cut{})
		for _, id := range r.Events {
			if !id.Known() {
				s.Unseen = append(s.Unseen, verdict.Unseen{Event: id, Name: r.Name(id)})
			}
		}
		explanation := r.part.Explain(s)
		r.explanation = &explanation
	}
	return r.explanation
}

// maxUnseenNames bounds the only text that scoring keeps.
const maxUnseenNames = 100_000

// runs makes each Run once.
type runs struct {
	seed   maphash.Seed
	byHash map[uint64]*Run
	unseen map[template.ID]string
}

func newRuns() *runs {
	return &runs{seed: maphash.MakeSeed(), byHash: map[uint64]*Run{}, unseen: map[template.ID]string{}}
}

// match returns a message's event, and remembers what an unseen one says.
func (rs *runs) match(part *model.Partition, message logtext.Message) template.ID {
	id := part.Vocabulary.Match(message)
	if !id.Known() && len(rs.unseen) < maxUnseenNames {
		if _, ok := rs.unseen[id]; !ok {
			rs.unseen[id] = strings.Clone(part.Vocabulary.Describe(message))
		}
	}
	return id
}

func (rs *runs) of(part *model.Partition, events []template.ID) *Run {
	var hash maphash.Hash
	hash.SetSeed(rs.seed)
	hash.WriteString(part.Name)
	for _, id := range events {
		maphash.WriteComparable(&hash, id)
	}
	if run := rs.byHash[hash.Sum64()]; run != nil && run.part == part && slices.Equal(run.Events, events) {
		return run
	}
	run := &Run{Verdict: part.Score(verdict.Untimed(events, verdict.Cut{})), Events: events, part: part, unseen: rs.unseen}
	rs.byHash[hash.Sum64()] = run
	return run
}
