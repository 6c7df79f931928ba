package evidence

import (
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// FormerWording returns the known event that a new one rewords: one that could have
// come at its place, and did not come at all.
func (c *Case) FormerWording(e, lastKnown grammar.Symbol) (grammar.Symbol, bool) {
	for _, s := range c.Profile.Of(lastKnown).Successors {
		if s.Event != profile.Edge && c.Tally.Of[s.Event].Count == 0 && c.Severities[s.Event] == c.Severity(e) && c.Rewords(e, s.Event) {
			return s.Event, true
		}
	}
	return 0, false
}

// Rewords reports whether a new event is no graver than a known one, and resembles it.
func (c *Case) Rewords(e, known grammar.Symbol) bool {
	return c.Severity(e) <= c.Severities[known] && finding.Resembles(c.Text(e), c.Text(known))
}
