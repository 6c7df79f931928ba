package grammaranomaly

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

var (
	flagsLogged = after("session loaded", "INFO", "feature flags evaluated")
	ledgerFails = after("order ord", "ERROR", "ledger write failed: connection reset")
)

func TestARefreshEndsTheAlarmsOfARelease(t *testing.T) {
	for name, release := range map[string][]edit{
		"a new line": {flagsLogged},
		"a line with names": {func(l []line) []line {
			return after("cart loaded", "INFO", "cart owner is "+spelled(int(lastID.Load()))+" today")(l)
		}},
		"a rare new line":       {sometimes(50, flagsLogged)},
		"a reworded line":       {reworded("receipt sent", "receipt mailed")},
		"two reworded in a row": {reworded("receipt sent", "receipt mailed"), reworded("card charged", "customer card was charged")},
		"a reworded loop":       {reworded("stock reserved", "stock allocated")},
		"a reworded start":      {reworded("checkout started", "checkout begun")},
		"a line after retries":  {after("gateway timed out", "INFO", "mirror chosen")},
		"a new kind of request": {sometimes(5, weeklyJob)},
	} {
		bubble(t, name, func(t *testing.T) {
			s := learnedShop(t, withIncidents)
			s.release = release
			require.Greater(t, s.interval(300), 0.005)
			require.NotEmpty(t, s.logged("Model refreshed")[0].ContextMap()["added_events"])
			assert.Less(t, (s.interval(200)+s.interval(200)+s.interval(200))/3, 0.006)
			assert.Zero(t, s.metric("open_incidents"))
			assert.LessOrEqual(t, len(s.opened()), 1, s.opened())
			for _, opened := range s.opened() {
				assert.Contains(t, opened, "change: ")
			}
			assert.True(t, s.probe(skipping("receipt sent")).detected(), "a missing step, in whichever wording")
		})
	}
}

// spelled is a name that is different for every number.
func spelled(n int) (name string) {
	for ; n > 0; n /= 5 {
		name += []string{"ka", "zo", "mi", "ru", "ve"}[n%5]
	}
	return "x" + name
}

func swapped(lines []line) []line {
	if at := slices.IndexFunc(lines, func(l line) bool { return l.text == "shipment scheduled" }); at > 0 {
		lines[at].text, lines[at-1].text = lines[at-1].text, lines[at].text
	}
	return lines
}

func TestFaultsNeverBecomeNormal(t *testing.T) {
	skipIfShort(t)
	for name, fault := range map[string]edit{
		"a new error":                            ledgerFails,
		"a new warning":                          after("order ord", "WARN", "ledger is lagging"),
		"a missing step":                         skipping("receipt sent"),
		"a repeated step":                        after("card charged", "INFO", "card charged"),
		"swapped steps":                          swapped,
		"a slow step":                            slowedBy(3 * time.Second),
		"an unknown complaint in a step's place": reworded("receipt sent", "quorum went away"),
		"a complaint about the same thing":       reworded("receipt sent", "receipt shredded"),
		"skipped steps with one new line": func(lines []line) []line {
			return reworded("receipt sent", "using the queue")(without(without(lines, "order ord"), "shipment"))
		},
	} {
		for _, every := range []int{1, 50} {
			bubble(t, fmt.Sprint(name, " in one of ", every), func(t *testing.T) {
				s := learnedShop(t)
				before := s.probe(fault).get("anomaly.score").Double()
				s.release = []edit{flagsLogged}
				for range 3 {
					s.interval(200, sometimes(every, fault))
				}
				require.Len(t, s.logged("Model refreshed"), 3)
				assert.False(t, s.probe().detected(), "the release is learned meanwhile")
				got := s.probe(fault)
				assert.True(t, got.detected(), "%v, and %v at first", got.get("anomaly.score").Double(), before)
				assert.Empty(t, s.incidents(), "they are off")
			})
		}
	}
}

func TestALastingFailureInUnknownWordsStaysAFault(t *testing.T) {
	skipIfShort(t)
	bubble(t, "through six refreshes", func(t *testing.T) {
		s := learnedShop(t, withIncidents)
		for range 6 {
			s.interval(200, reworded("receipt sent", "quorum went away"))
		}
		require.Len(t, s.opened(), 1)
		assert.Contains(t, s.opened()[0], `fault: `)
		assert.Contains(t, s.opened()[0], `"receipt sent" is missing`)
		assert.Empty(t, s.incidents("resolved"))
		assert.False(t, s.knows("INFO", "quorum went away"))
	})
}

func TestNothingCreepsIntoTheModel(t *testing.T) {
	skipIfShort(t)
	bubble(t, "a step that gets a little slower each time", func(t *testing.T) {
		s := learnedShop(t, withIncidents)
		delay := 10 * time.Millisecond
		for range 14 {
			s.interval(200, slowedBy(delay))
			delay += delay / 3
		}
		require.NotEmpty(t, s.opened())
		assert.Contains(t, s.opened()[0], "slow: ")
		assert.Contains(t, s.probe(slowedBy(5*time.Second)).get("anomaly.reason").Str(), "normally under 4")
	})
	bubble(t, "a routine warning that gets a little commoner each time", func(t *testing.T) {
		s := learnedShop(t, withIncidents)
		normal := s.shareWith("card declined", "cart loaded")
		for _, every := range []int{50, 30, 20, 14, 10, 7, 5, 4, 3, 2, 2} {
			s.interval(200, sometimes(every, declined))
		}
		assert.InDelta(t, normal, s.shareWith("card declined", "cart loaded"), 0.005)
		require.NotEmpty(t, s.opened())
		assert.Contains(t, s.opened()[0], "card declined")
	})
	bubble(t, "and a quiet night does not make it strange", func(t *testing.T) {
		s := learnedShop(t, withIncidents)
		normal := s.shareWith("gateway timed out", "cart loaded")
		for range 8 {
			s.interval(200, skipping("gateway timed out"))
		}
		assert.InDelta(t, normal, s.shareWith("gateway timed out", "cart loaded"), 0.005)
		assert.Less(t, s.interval(400), 0.006)
		assert.Empty(t, s.opened())
	})
	bubble(t, "a line that comes with a surge of warnings, from before its incident opened", func(t *testing.T) {
		s := learnedShop(t)
		for range 3 {
			s.interval(200, declined, after("card declined", "INFO", "fraud desk notified"))
		}
		require.Len(t, s.logged("Model refreshed"), 3)
		assert.False(t, s.knows("INFO", "fraud desk notified"))
	})
	bubble(t, "an odd value", func(t *testing.T) {
		s := openShop(t)
		s.release = []edit{after("cart loaded", "INFO", "prices fetched, status=200")}
		s.serve(shopSize, 0)
		s.release = append(s.release, reworded("status=200", "status=503"), after("prices fetched", "INFO", "using cached prices"))
		for range 4 {
			s.interval(200)
		}
		assert.False(t, s.knows("INFO", "using cached prices"))
		s.release = s.release[:2]
		assert.Contains(t, s.probe().get("anomaly.reason").Str(), "503")
	})
}

func declined(lines []line) []line {
	lines = after("card charged", "WARN", "card declined")(lines)
	lines = reworded("receipt sent", "stock released")(lines)
	return without(without(without(lines, "card charged"), "order ord"), "shipment")
}

func TestARefreshWithLittleTrafficKeepsTheCalibration(t *testing.T) {
	bubble(t, "of ten requests", func(t *testing.T) {
		s := learnedShop(t)
		score := func() float64 { return s.probe(skipping("receipt sent")).get("anomaly.score").Double() }
		before := score()
		for range 10 {
			s.interval(10)
		}
		assert.InDelta(t, shopSize, s.saved().Stats().Sequences, 20)
		assert.InDelta(t, before, score(), 0.5)
	})
	bubble(t, "of none", func(t *testing.T) {
		s := learnedShop(t)
		s.interval(10)
		checksum := must(model.Load(s.config.Model.Path)).Checksum()
		s.interval(0)
		assert.Len(t, s.logged("stays as it is"), 1)
		assert.Equal(t, checksum, must(model.Load(s.config.Model.Path)).Checksum())
	})
}

func TestRefreshOfWindows(t *testing.T) {
	skipIfShort(t)
	const window = 10 * time.Second
	open := func(t *testing.T) *liveShop {
		s := openShop(t, withIncidents, withPodWindows, func(c *Config) {
			c.Sequence.EndWhen, c.Sequence.Window, c.Model.Learn.Get().Sequences = nil, window, 40
		})
		for range 5 {
			s.serve(200, 10*window)
		}
		require.FileExists(t, s.config.Model.Path)
		return s
	}
	bubble(t, "with a stray error in each", func(t *testing.T) {
		s := open(t)
		s.release = []edit{flagsLogged}
		for range 3 {
			s.interval(200, sometimes(20, withLine("ERROR", "ledger write failed")))
		}
		assert.True(t, s.knows("INFO", "feature flags evaluated"))
		assert.False(t, s.knows("ERROR", "ledger write failed"))
		s.interval(200)
		assert.Zero(t, s.interval(200))
	})
	bubble(t, "through a long outage", func(t *testing.T) {
		s := open(t)
		outage := []edit{ledgerFails, after("ledger write", "INFO", "order parked for later")}
		for range 6 {
			s.interval(200, outage...)
		}
		assert.False(t, s.knows("INFO", "order parked for later"))
		assert.Equal(t, 1.0, s.interval(200, outage...))
		assert.Equal(t, 1, s.metric("open_incidents"))
	})
	bubble(t, "with a warning that creeps", func(t *testing.T) {
		s := open(t)
		for _, every := range []int{20, 10, 7, 5, 4, 3, 2, 1, 1} {
			s.interval(200, sometimes(every, declined))
		}
		require.NotEmpty(t, s.opened())
		assert.Contains(t, s.opened()[0], "card declined")
		assert.Equal(t, 1, s.metric("open_incidents"))
	})
}
