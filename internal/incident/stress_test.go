package incident

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// word is a text without digits that is different for every number.
func word(n int) (text string) {
	for n++; n > 0; n /= 5 {
		text += []string{"ka", "zo", "mi", "ru", "ve"}[n%5]
	}
	return text
}

func (d *day) anyFault() fault {
	steps := []string{"request received", "cart loaded", "item reserved", "card charged", "receipt sent", "query parsed", "catalog searched", "request done"}
	step, name := steps[d.IntN(len(steps))], word(d.IntN(12))
	faults := []fault{slow(step), slow(step), skip(step), outage, after(step, "ERROR "+name+" is unreachable"), after(step, "WARN "+name+" failed"), after(step, name+" loaded")}
	return d.sometimes([]float64{0.05, 0.3, 1}[d.IntN(3)], faults[d.IntN(len(faults))])
}

// watchStray shows a record without a key, whose time may be anything.
func (d *day) watchStray(variety int) {
	now := d.now.UnixNano()
	times := []int64{now, now, now, now, now - int64(time.Hour), now + int64(oneDay), 0, -1, math.MinInt64, math.MaxInt64}
	message := logtext.Message{Text: []string{"", "WARN ", "ERROR ", "FATAL "}[d.IntN(4)] + word(d.IntN(variety)) + " timed out"}
	r := &activity.Record{Source: []string{"", "web", "pay", word(d.IntN(variety))}[d.IntN(4)], Time: times[d.IntN(len(times))], Count: 1 + d.IntN(3)}
	if r.Event = d.partition.Vocabulary.ReadAll(message, &r.Values); !r.Event.Known() {
		r.Name = d.partition.Vocabulary.Describe(message)
	}
	if d.IntN(20) == 0 {
		d.Announce(r.Source, r, d.now)
	} else {
		d.Watch(d.partition.Watched(), r, d.now)
	}
}

func TestAnyTrafficKeepsTheTrackerSound(t *testing.T) {
	partitions := []*model.Partition{trained(), train(model.Settings{}, 500, newSite(2).request)}
	ignores := [][]string{nil, nil, {string(Fault)}, {string(NewError), string(Change)}, {string(Slow)}}
	// In the last three, a member that leaves an incident is placed there again.
	for _, seed := range []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 169, 177, 193} {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			d := newDay(uint64(seed), Options{ResolveAfter: time.Duration(1+seed%3*60) * time.Second, Ignore: ignores[seed%len(ignores)]})
			var faults []fault
			for range 60 {
				switch d.IntN(10) {
				case 0:
					d.partition, d.watches = partitions[d.IntN(len(partitions))], d.IntN(4) > 0
				case 1:
					d.wait([]time.Duration{-time.Minute, 20 * time.Second, 2 * time.Minute, time.Hour}[d.IntN(4)])
				case 2:
					variety := []int{3, 3, 1000}[d.IntN(3)]
					for range 100 {
						d.watchStray(variety)
					}
				case 3:
					d.pace = []time.Duration{10 * time.Millisecond, usualPace, time.Second}[d.IntN(3)]
				case 4, 5:
					faults = slices.DeleteFunc(faults, func(fault) bool { return d.IntN(2) == 0 })
				default:
					faults = append(faults, d.anyFault())
				}
				d.serve(d.IntN(40), faults...)
				require.LessOrEqual(t, len(d.open), MaxOpen)
				require.LessOrEqual(t, len(d.signals), MaxSignals)
				for _, i := range d.open {
					for _, s := range i.members {
						require.True(t, s.incident == i && d.signals[s.Cause] == s, "a member is followed, and is in one incident")
					}
				}
			}
			d.Flush()
			d.watcher = nil // a silence lasts until its source is heard again
			for range 3 {
				d.wait(2 * staleAfter)
			}

			isOpen := map[string]bool{}
			for _, r := range d.log {
				require.Equal(t, r.State != Open, isOpen[r.ID], "%s is %s", r.ID, r.State)
				require.Contains(t, Kinds, r.Kind)
				require.False(t, math.IsNaN(r.Share+r.NormalShare))
				isOpen[r.ID] = r.State != Resolved
			}
			require.NotEmpty(t, isOpen)
			require.Len(t, d.inState(Resolved), len(d.inState(Open)))
		})
	}
}

func TestAnIncidentOutlivesItsLastMember(t *testing.T) {
	lead := &signal{Finding: finding.Finding{Kind: finding.Strange}}
	i := newIncident(lead, dawn)
	kind := i.Kind
	i.release(lead)
	require.Empty(t, i.members)
	require.Equal(t, kind, i.Kind)
}
