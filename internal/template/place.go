package template

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// Training counts what stands in each place of a template, and watches the
// places whose values look like outcomes:
//
//	Sent 200 in 73ms, 0 retries, port 8080      970 records
//	Sent 404 in 12ms, 0 retries, port 8080       30 records
//
// The first place holds statuses, so any other than 200 is reported: 404 as
// seen in 3% of the records, 500 as never seen. The place before "retries" was
// always zero, so any other count is reported. The port was constant too, but
// the word before it says that it is harmless; see [logtext.Use].

const (
	maxPlaces = 64
	// maxSpellings is how many different codes are still a few.
	maxSpellings = 24
	// maxWordings is how many different quotations are not yet free text.
	maxWordings = 3
	// minRecords is how often a place must be seen for its values alone to show what it holds.
	minRecords = 20
	// maxKeyBytes is how much of a field's name is kept.
	maxKeyBytes = 40
)

// A place is what training saw in one place of an event's template.
type place struct {
	logtext.Place
	use   logtext.Use
	among uint8  // see [logtext.Figure]
	key   string // likewise

	records, negatives int
	asWord             int             // records in which it was read as a code
	claimed            int             // the event's records when it was last counted
	counts             []spellingCount // only of spellings that its use could make telling
	wordings           []uint64        // of a quotation, up to one more than maxWordings
	peaks              []peak

	watch watch
	usual spelling // the most frequent
	id    uint16
}

type spellingCount struct {
	spelling spelling
	count    int
}

// eventValues is what training saw of the values of an event or a form.
type eventValues struct {
	records int
	places  []place

	runs    logtext.WordSet // that have a place to look at in every message
	hasSign bool            // some place is only looked at if a number is negative
}

func (e *eventValues) clone() eventValues {
	clone := *e
	clone.places = slices.Clone(e.places)
	for i := range clone.places {
		p := &clone.places[i]
		p.counts, p.wordings, p.peaks = slices.Clone(p.counts), slices.Clone(p.wordings), slices.Clone(p.peaks)
	}
	return clone
}

// afterVariable marks a run of values that precedes a variable word.
const afterVariable = 1 << 7

// inPattern turns a place in a sentence into one in its pattern, whose runs are counted in fixed words.
func inPattern(at logtext.Place, variable logtext.WordSet) logtext.Place {
	if at.Run == logtext.ContextRun {
		return at
	}
	run := at.Run - uint8(bits.OnesCount64(uint64(variable)&(1<<at.Run-1)))
	if variable.Has(int(at.Run)) {
		run |= afterVariable
	}
	at.Run = run
	return at
}

func (e *eventValues) find(at logtext.Place) *place {
	for i := range e.places {
		if e.places[i].Place == at {
			return &e.places[i]
		}
	}
	return nil
}

func (e *eventValues) placeOf(value Value) *place {
	for i := range e.places {
		if p := &e.places[i]; value != 0 && p.id == value.place() && p.watch != watchNothing {
			return p
		}
	}
	return nil
}

// add counts the values of a message.
func (e *eventValues) add(r *logtext.Reading, variable logtext.WordSet) {
	e.records++
	for _, f := range r.Figures(logtext.AllRuns) {
		at := inPattern(f.Place, variable)
		if e.find(at) == nil && len(e.places) < maxPlaces {
			e.places = append(e.places, place{Place: at, use: r.Use(f), among: f.Among, key: strings.Clone(printableKey(f.Key()))})
		}
		if p := e.claim(at); p != nil {
			p.add(r, f)
		}
	}
}

// claim returns a place the first time that the latest records ask for it, since
// several figures of a message may fall on one.
func (e *eventValues) claim(at logtext.Place) *place {
	p := e.find(at)
	if p == nil || p.claimed == e.records {
		return nil
	}
	p.claimed = e.records
	return p
}

// printableKey returns a field's name if it is short and plain.
func printableKey(key string) string {
	if len(key) > maxKeyBytes || strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return ""
	}
	return key
}

func (p *place) add(r *logtext.Reading, f logtext.Figure) {
	p.records++
	if f.IsWord {
		p.asWord++
	}
	switch {
	case p.use == logtext.Harmless:
	case p.IsText:
		gist := r.Gist(f)
		p.count(spellingOfGist(gist), 1)
		p.addWording(gist.Words)
	case f.IsNegative() && p.use != logtext.Code:
		p.negatives++
	default:
		text := r.Spelling(f)
		if s := spellingOf(text); s == zero || p.use == logtext.Code || p.use == logtext.Flag && s == one || logtext.IsHTTPStatus(text) {
			p.count(s, 1)
		}
	}
}

func spellingOfGist(g logtext.Gist) spelling {
	if g.Outcome == 0 {
		return zero
	}
	return spellingOfHash(g.Outcome)
}

func (p *place) count(s spelling, n int) {
	i := slices.IndexFunc(p.counts, func(c spellingCount) bool { return c.spelling == s })
	switch {
	case i >= 0:
		p.counts[i].count += n
	case len(p.counts) < maxSpellings || s == zero:
		p.counts = append(p.counts, spellingCount{s, n})
	}
}

func (p *place) addWording(hash uint64) {
	if p.use == logtext.Quotation && len(p.wordings) <= maxWordings && !slices.Contains(p.wordings, hash) {
		p.wordings = append(p.wordings, hash)
	}
}

// merge adds the values of a form, given its variable words.
func (e *eventValues) merge(form *eventValues, variable logtext.WordSet) {
	e.records += form.records
	for _, other := range form.places {
		at := inPattern(other.Place, variable)
		if e.find(at) == nil && len(e.places) < maxPlaces {
			e.places = append(e.places, place{Place: at, use: other.use, among: other.among, key: other.key})
		}
		p := e.claim(at)
		if p == nil {
			continue
		}
		p.records, p.asWord, p.negatives = p.records+other.records, p.asWord+other.asWord, p.negatives+other.negatives
		for _, c := range other.counts {
			p.count(c.spelling, c.count)
		}
		for _, hash := range other.wordings {
			p.addWording(hash)
		}
	}
}

func (p *place) mostFrequent() (most spellingCount) {
	for _, c := range p.counts {
		if c.count > most.count {
			most = c
		}
	}
	return most
}

func (p *place) timesSeen(s spelling) int {
	for _, c := range p.counts {
		if c.spelling == s {
			return c.count
		}
	}
	return 0
}
