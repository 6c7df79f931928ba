package buffer

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSplitting(t *testing.T) {
	for words, want := range map[string][]string{
		"open read done mail":                  {"open read done mail"},
		"open read done crash":                 {"open read done crash"},
		"open done mail search read done mail": {"open done mail", "search read done mail"},
		"open done search read":                {"open done", "search read"},
		"novel done novel read":                {"novel done", "novel read ..."},
		"open done read done":                  {"open done", "read done"},
		"open failed done open done":           {"open failed done", "open done"},
		"done done done":                       {"done", "done", "done"},
	} {
		for seed := range uint64(5) {
			run(t, words, func(_ *testing.T, r *rig) {
				r.send(line{text: "search", key: "earlier", at: -time.Hour}) // so that no start is in doubt
				r.Release(r.CloseAll())
				sent := lines(0, words)
				rand.New(rand.NewPCG(seed, 0)).Shuffle(len(sent), func(i, j int) { sent[i], sent[j] = sent[j], sent[i] })
				for _, l := range sent {
					r.send(l)
				}
				r.pass(idle)
				assert.Equal(t, want, strings.Split(strings.ReplaceAll(strings.Join(r.sequences(), "|"), "... ", ""), "|"))
			})
		}
	}
}

func TestGrace(t *testing.T) {
	run(t, "lasts as long as it says", func(_ *testing.T, r *rig) {
		sent := lines(0, "open read done mail")
		r.send(sent[0], sent[2])
		r.pass(2 * time.Second)
		r.send(sent[1], sent[3])
		r.expect()
		r.pass(time.Second / 2)
		r.expect("open read done mail")
	})
	run(t, "ends in the order that it began", func(_ *testing.T, r *rig) {
		r.send(slices.Concat(keyed("a", 0, "open done"), keyed("b", 0, "search done"))...)
		r.pass(graced)
		r.expect("open done", "search done")
	})
	run(t, "is each end's own", func(_ *testing.T, r *rig) {
		sent := lines(0, "open done open read done")
		r.send(sent[:3]...)
		r.pass(time.Second)
		r.send(sent[4])
		r.pass(time.Second * 3 / 2)
		r.expect("open done")
		r.send(sent[3])
		r.pass(time.Second)
		r.expect("open done", "open read done")
	})
	run(t, "stands still while the sender is refused", func(t *testing.T, r *rig) {
		sent := lines(0, "open read done")
		r.send(sent[0], sent[2])
		require.NoError(t, r.Enter(""))
		r.Leave("", true)
		r.pass(10 * time.Second)
		r.send(sent[1])
		r.pass(graced)
		r.expect("open read done")
	})
	run(t, "leaves what trails later partial", func(_ *testing.T, r *rig) {
		r.send(lines(0, "open done")...)
		r.pass(graced)
		r.send(lines(time.Second, "mail open done")...)
		r.pass(graced)
		r.send(lines(time.Minute, "mail")...)
		r.pass(idle)
		r.expect("open done", "... mail ...", "open done", "... mail ...")
	})
	run(t, "gives way before an unfinished sequence is cut", func(_ *testing.T, r *rig) {
		r.limits.Sequences = 2
		r.send(line{text: "search", key: "slow"})
		r.send(lines(0, "open read write done")...)
		r.send(line{text: "search", key: "next"})
		r.expect("open read write done")
	})
	run(t, "does not make a busy key too long", func(_ *testing.T, r *rig) {
		r.limits.Records = 10
		r.send(lines(0, strings.Repeat("open read write done ", 20))...)
		r.pass(graced)
		r.expect(slices.Repeat([]string{"open read write done"}, 20)...)
	})
}

func TestStartWhen(t *testing.T) {
	withStarts := func(r *rig) {
		r.reader.StartWhen, r.reader.EndWhen, r.limits.HasStartWhen = r.condition(`log.body == "begin"`), nil, true
	}
	run(t, "the next start closes a sequence, after the grace", func(t *testing.T, r *rig) {
		withStarts(r)
		sent := lines(0, "begin read commit begin read")
		r.send(sent[0], sent[1], sent[3], sent[4])
		r.send(sent[2])
		r.pass(graced)
		r.expect("begin read commit")
		assert.Equal(t, NextStart, r.closed[0].Ending)
	})
	run(t, "a pause or a long life cuts nothing", func(_ *testing.T, r *rig) {
		withStarts(r)
		for i := range 40 {
			r.send(lines(time.Duration(i)*time.Minute, "begin read commit")...)
			r.pass(time.Duration(20+15*(i/30)) * time.Second)
		}
		r.expect(slices.Repeat([]string{"begin read commit"}, 40)...)
	})
	run(t, "with end_when, all up to the next start trails", func(_ *testing.T, r *rig) {
		r.reader.StartWhen, r.limits.HasStartWhen = r.condition(`log.body == "begin"`), true
		r.send(lines(0, "begin done open begin done")...)
		r.pass(graced)
		r.expect("begin done open", "begin done")
	})
}

func TestOpenersAreLearnedFromTheTraffic(t *testing.T) {
	run(t, "", func(t *testing.T, r *rig) {
		r.settings.Kind, r.settings.Model = Learning, nil
		for i, words := range []string{"read write done", "open read write done", "open read write done mail", "search read done"} {
			for _, l := range lines(0, words) {
				l.key = fmt.Sprint(i)
				r.send(l)
			}
		}
		r.send(lines(0, "open read write done mail search read")...)
		r.send(line{text: "done", key: "one line", at: time.Second})
		r.pass(graced)
		got := map[string]int{}
		for _, s := range r.closed {
			got[s.Key] = len(s.Steps)
			assert.Equal(t, s.Key == "0", s.Partial(), "only the request that was under way")
		}
		assert.Equal(t, map[string]int{"0": 3, "1": 4, "2": 5, "3": 3, "k": 5, "one line": 1}, got)
	})
}

func TestAnEndInWholeSeconds(t *testing.T) {
	proxy := line{text: "done", at: time.Second}
	for name, kind := range map[string]Kind{"in scoring": Held, "in learning": Learning} {
		run(t, "keeps the finer records of its second "+name, func(t *testing.T, r *rig) {
			if kind == Learning {
				r.settings.Kind, r.settings.Model = Learning, nil
			}
			for i, from := range []time.Duration{1500 * time.Millisecond, 999 * time.Millisecond, 998 * time.Millisecond, 1700 * time.Millisecond} {
				proxy.key = fmt.Sprint(i)
				r.send(keyed(proxy.key, from, "open read write")...)
				r.send(proxy)
			}
			r.pass(graced)
			require.Len(t, r.closed, 4)
			for _, s := range r.closed {
				assert.Len(t, s.Steps, 4)
			}
		})
	}
	run(t, "is no reason to join two uses of a key", func(_ *testing.T, r *rig) {
		r.send(lines(997*time.Millisecond, "open read done search read")...)
		r.pass(graced)
		r.expect("open read done")
	})
}

func TestAnEndThatIsStampedWithTheStart(t *testing.T) {
	run(t, "leads its sequence in learning", func(t *testing.T, r *rig) {
		r.settings.Kind, r.settings.Model = Learning, nil
		for i := range 20 {
			key, began := fmt.Sprint(i), time.Duration(i)*time.Second+100*time.Millisecond
			r.send(keyed(key, began+time.Millisecond, "open read write")...)
			r.send(line{text: "done", key: key, at: began})
		}
		r.pass(graced)
		require.Len(t, r.closed, 20)
		for _, s := range r.closed {
			assert.Len(t, s.Steps, 4)
		}
	})
	run(t, "is not assumed where the model has no such order", func(_ *testing.T, r *rig) {
		r.send(lines(100*time.Millisecond, "done open read")...)
		r.pass(graced)
		r.expect("... done")
	})
}
