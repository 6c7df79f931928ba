package profile

import "github.com/grammaranomaly/grammaranomaly/internal/grammar"

// Between returns the event that healthy sequences most often have between two others,
// and its share of all that follow the first. The share is zero if there is no such event.
func (p *Profile) Between(from, to grammar.Symbol) (event grammar.Symbol, share float64) {
	var all, most float64
	for _, s := range p.Of(from).Successors {
		all += s.mass
		if s.Event != Edge && s.mass > most && p.Of(s.Event).LeadsTo(to) {
			event, most = s.Event, s.mass
		}
	}
	return event, most / max(all, 1)
}
