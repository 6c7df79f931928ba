package sequence

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// night is a whole hour at which clocks are changed.
var night = time.Date(2026, time.October, 25, 2, 0, 0, 0, time.UTC).UnixNano()

// stepsOf reads words like "a1@5": the event a, of source 1, 5 ms after night. The event
// may be followed by ^ for a start or $ for an end, and the source by ' for another host.
func stepsOf(text string) (steps []Step) {
	for word := range strings.FieldsSeq(text) {
		name, at, timed := strings.Cut(word, "@")
		step := Step{Event: template.ID(name[0]), Host: 1}
		for _, mark := range name[1:] {
			switch mark {
			case '^':
				step.Flags |= Starts
			case '$':
				step.Flags |= Ends
			case '\'':
				step.Host++
			default:
				step.Source = uint16(mark - '0')
			}
		}
		if timed {
			ms, _ := strconv.ParseInt(at, 10, 64)
			step.Time = night + ms*int64(time.Millisecond)
		}
		steps = append(steps, step)
	}
	return steps
}

func spell(steps []Step) (events string) {
	for _, step := range steps {
		events += string(rune(step.Event))
	}
	return events
}

// paths is a model that knows some sequences, with a letter for each event.
type paths []string

func (p paths) has(text string) bool {
	return slices.ContainsFunc(p, func(path string) bool { return strings.Contains("|"+path+"|", text) })
}

func letter(e template.ID) string {
	if e == Edge {
		return "|"
	}
	return string(rune(e))
}

func (p paths) Knows(e template.ID) bool                 { return p.has(letter(e)) }
func (p paths) Follows(before, after template.ID) bool   { return p.has(letter(before) + letter(after)) }
func (p paths) Opens(e template.ID) bool                 { return p.Follows(Edge, e) }
func (p paths) Leads(from, to template.ID) bool          { return p.Follows(from, to) }
func (paths) Arrange([]Step) []int                       { return nil }
func (paths) Reach([]Step) (before, after time.Duration) { return time.Second, time.Second }

func (p paths) Lacks(steps []Step, suspected Cut) Cut {
	return Cut{Start: suspected.Start && !p.Opens(steps[0].Event), End: suspected.End && !p.Follows(steps[len(steps)-1].Event, Edge)}
}
