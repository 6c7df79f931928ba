package evidence

import (
	"fmt"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// MaxReasonBytes bounds a reason, which has at most three names and a few words.
const MaxReasonBytes = 4 * finding.MaxNameBytes

// Text returns the whole name of an event.
func (c *Case) Text(e grammar.Symbol) string {
	if int(e) < len(c.Severities) {
		return c.Vocabulary.Name(template.ID(e))
	}
	return c.Sequence.UnseenName(int(c.Tally.Of[e].First))
}

// Name quotes an event for a reason.
func (c *Case) Name(e grammar.Symbol) string { return finding.Quote(c.Text(e), "") }

// NameBeside keeps the part of a long name that tells it from another.
func (c *Case) NameBeside(e, other grammar.Symbol) string {
	return finding.Quote(c.Text(e), c.Text(other))
}

// NameNew keeps the part of a new event's long name that tells it from the likest known one.
func (c *Case) NameNew(e grammar.Symbol) string {
	text, likest, shared := c.Text(e), "", 0
	if len(text) > finding.MaxNameBytes-len(`""`) {
		for known := range template.ID(min(len(c.Severities), template.MaxTemplates)) {
			name := c.Vocabulary.Name(known)
			if prefix, _ := profile.SharedEnds([]byte(text), []byte(name)); prefix > shared {
				likest, shared = name, prefix
			}
		}
	}
	return finding.Quote(text, likest)
}

// Place describes the place before a position.
func (c *Case) Place(at int) string {
	if at == 0 {
		return "at the start"
	}
	return "after " + c.Name(c.Terminals[at-1])
}

// Times spells a count.
func Times(n int32) string {
	if n == 1 {
		return "once"
	}
	return fmt.Sprintf("%d times", n)
}

// TellEvent speaks of an event that is new or rare.
func (c *Case) TellEvent(e grammar.Symbol) Explanation {
	own := c.Tally.Of[e]
	x := Explanation{Cause: c.CauseOf(e), Rank: Unusual}
	if p := c.Profile; p.Knows(e) {
		x.Reason = c.Name(e) + c.tellShare(e)
		x.Culprits = c.PositionsOf(e)
	} else {
		x.Reason = "new event " + c.NameNew(e) + " " + c.Place(int(own.First))
		// Other new events belong to the story, unless they are milder.
		x.Culprits = c.Positions(func(other grammar.Symbol) bool { return !p.Knows(other) && c.Severity(other) >= c.Severity(e) })
	}
	x.Reason += c.TimesHere(e)
	return x
}

// tellShare says how common a known event is. It calls normal only the sequences that
// training took as normal, and rare only what is.
func (c *Case) tellShare(e grammar.Symbol) string {
	const rareShare = 0.05
	own, all := &c.Profile.Events[e], c.Profile.Start.Sequences
	switch share := float64(own.Sequences) / float64(all); {
	case 2*own.Seen < float64(own.Sequences):
		return fmt.Sprintf(" looked like a fault in training, where %d of %d sequences had it", own.Sequences, all)
	case share > rareShare:
		return fmt.Sprintf(" was in %d of %d training sequences", own.Sequences, all)
	default:
		return fmt.Sprintf(" is rare: about 1 normal sequence in %.0f has it", 1/share)
	}
}

// TimesHere is what a reason adds about an event that occurs more than once.
func (c *Case) TimesHere(e grammar.Symbol) string {
	if count := c.Tally.Of[e].Count; count > 1 {
		return fmt.Sprintf(" (%s here)", Times(count))
	}
	return ""
}
