package buffer

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestARepeatOrATwin(t *testing.T) {
	const s, ms = time.Second, time.Millisecond
	offset := func(n int) map[string]any { return map[string]any{"log.file.record_offset": n} }
	for name, test := range map[string]struct {
		first, second line
		steps         int
	}{
		"a retry":                           {line{at: s, seen: s + 7}, line{at: s, seen: s + 7}, 1},
		"a retry without a time":            {line{seen: s + 7}, line{seen: s + 7}, 1},
		"read again much later":             {line{at: s, seen: s + 7}, line{at: s, seen: 9 * s}, 1},
		"read again, milliseconds":          {line{at: 5 * ms, seen: 7 * ms}, line{at: 5 * ms, seen: 300 * ms}, 1},
		"read again, nanoseconds":           {line{at: 5, seen: 7}, line{at: 5, seen: 8}, 1},
		"read again, at the same offset":    {line{seen: 7, attributes: offset(1)}, line{seen: 8, attributes: offset(1)}, 1},
		"twice in a second":                 {line{at: s, seen: s + 7}, line{at: s, seen: 2*s + 7}, 2},
		"twice in a second, never observed": {line{at: s}, line{at: s}, 2},
		"twice in a millisecond":            {line{at: 5 * ms, seen: 7 * ms}, line{at: 5 * ms, seen: 8 * ms}, 2},
		"twice without a time":              {line{seen: 7}, line{seen: time.Hour}, 2},
		"on two hosts":                      {line{at: 5, service: "a"}, line{at: 5, service: "b"}, 2},
		"at two offsets":                    {line{at: 5, attributes: offset(1)}, line{at: 5, attributes: offset(2)}, 2},
	} {
		run(t, name, func(t *testing.T, r *rig) {
			test.first.text, test.second.text = "read", "read"
			r.send(test.first)
			r.send(test.second)
			r.pass(idle)
			assert.Len(t, r.closed[0].Steps, test.steps)
			assert.Len(t, r.closed[0].Records, 2)
		})
	}
}

func TestReplays(t *testing.T) {
	inOneSecond := func(seen time.Duration, words string) []line {
		made := lines(0, words)
		for i := range made {
			made[i].at, made[i].seen = time.Second, seen+made[i].at
		}
		return made
	}
	run(t, "keep twins apart", func(_ *testing.T, r *rig) {
		const words = "open read read write done"
		r.send(inOneSecond(0, words)[:4]...)
		again := inOneSecond(time.Second/2, words)
		r.send(again[:3]...)
		r.send(again[3:]...)
		r.pass(graced)
		r.expect(words)
	})
	run(t, "may be cut short by shutdown", func(_ *testing.T, r *rig) {
		r.send(lines(0, "open read write done")...)
		r.send(lines(0, "open read write done")...)
		r.closed = r.CloseAll()
		r.expect("open read write done")
	})
	run(t, "of a closed sequence get no second verdict", func(t *testing.T, r *rig) {
		sent := lines(0, "open read write done")
		r.send(sent...)
		r.pass(graced)
		r.send(sent[1:]...)
		r.send(lines(time.Second, "open read done")...)
		r.send(sent...)
		r.pass(idle)
		r.expect("open read write done", "open read done")
		assert.Equal(t, 7, r.repeated)
	})
}

func TestASenderThatIsStuckOnAnotherPipeline(t *testing.T) {
	for want, retries := range map[string]int{"open read": 1, "open read ...": 6} {
		run(t, want, func(_ *testing.T, r *rig) {
			r.send(lines(0, "open read")...)
			for range 1 + retries {
				r.send(keyed("retried", time.Second, "search read done")...)
				r.pass(5 * time.Second)
			}
			r.pass(idle)
			r.expect("search read done", want)
		})
	}
}
