package grammaranomaly

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/config/configoptional"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func TestIgnoreFieldsIsChecked(t *testing.T) {
	ignoring := func(names ...string) func(*Config) {
		return func(c *Config) { c.Model.Learn = configoptional.Some(LearnConfig{Sequences: 1, IgnoreFields: names}) }
	}
	bubble(t, "too late for a model that exists", func(t *testing.T) {
		assert.Len(t, start(t, newConfig(t, ignoring("plan"))).logged("model.learn.ignore_fields has no effect"), 1)
	})
	assert.ErrorContains(t, newConfig(t, ignoring("req.*")).Validate(), "model.learn.ignore_fields: ")
	assert.ErrorContains(t, newConfig(t, ignoring("plan"), func(c *Config) { c.Event.Attribute = "call" }).Validate(), "no effect with event.attribute")
}

// bankSays gives each charge an attribute.
func bankSays(answer string) edit {
	return func(lines []line) []line {
		for i := range lines {
			if lines[i].text == "card charged" {
				lines[i].bank = answer
			}
		}
		return lines
	}
}

func learnWithBank(t *testing.T, edits ...func(*Config)) *rig {
	r := start(t, newConfig(t, append([]func(*Config){withEndWhen, withLearning(200)}, edits...)...))
	r.checkouts("", 200, bankSays("approved"))
	pass(idle)
	return r
}

func TestAnAttributeIsEvidence(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		r := learnWithBank(t, withMode)
		r.send(bankSays("declined")(checkout("odd"))...)
		pass(idle)
		verdicts := r.verdicts()
		last := verdicts[len(verdicts)-1]
		assert.True(t, last.detected())
		assert.Equal(t, `"card charged" has bank=declined, normally approved`, last.get("anomaly.reason").Str())
	})
}

func TestAnIgnoredAttributeIsNoEvidence(t *testing.T) {
	bubble(t, "and travels in the model", func(t *testing.T) {
		var path string
		r := learnWithBank(t, func(c *Config) { c.Model.Learn.Get().IgnoreFields, path = []string{"bank"}, c.Model.Path })
		r.send(bankSays("declined")(checkout("odd"))...)
		pass(idle)
		verdicts := r.verdicts()
		assert.False(t, verdicts[len(verdicts)-1].detected())
		assert.Equal(t, []string{"bank"}, must(model.Load(path)).Settings().Event.IgnoreFields)
	})
}

func TestARefreshLearnsAHarmlessValueButNoFailure(t *testing.T) {
	for answer, isLearned := range map[string]bool{"accepted": true, "declined": false} {
		bubble(t, answer, func(t *testing.T) {
			s := openShop(t, withRefresh, func(c *Config) { c.Model.Learn.Get().Sequences = 300 })
			s.release = []edit{bankSays("approved")}
			s.interval(400)
			s.release = []edit{bankSays(answer)}
			require.True(t, s.probe().detected())
			s.interval(200)
			s.interval(200)
			assert.Equal(t, !isLearned, s.probe().detected())
		})
	}
}
