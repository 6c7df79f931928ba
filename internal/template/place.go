package template

import (
	"math/bits"
	"slices"
	"unsafe"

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
// the word before it says that it is harmless; see [logtext.Use]. The
// second place is a duration, and is reported when it is far past its usual limit.
// Each field of a structured record is a place too.

const (
	// MaxPlaces is how many fields and values of its text are counted for one event.
	MaxPlaces = 128
	// maxMinerPlaces is how many a [Miner] counts for all events together.
	maxMinerPlaces = 100_000
	// maxSpellings is how many different codes or labels are still a few.
	maxSpellings = 24
	// maxWordings is how many different quotations are not yet free text.
	maxWordings = 3
	// storedWordings is how many a stored miner tells apart: too few to give a quotation away.
	storedWordings = 256
	// minRecords is how often a place must be seen for its values alone to show what it holds.
	minRecords = 20
)

// A place is what training saw in one place of an event's template.
type place struct {
	logtext.Place
	use   logtext.Use
	sense logtext.Sense
	among uint8  // see [logtext.Figure]
	key   string // see [logtext.Reading.Name]

	records, negatives, labels int
	// These count the observations that are marked isFailure.
	failedLabels, failedNumbers int
	readAsWord                  int             // records in which it was read as a code
	countedAt                   int             // the event's records when it was last counted
	counts                      []spellingCount // only of spellings that its use could make telling
	// isVaried tells that its labels are data: they were too many to count, or one was a person's name.
	isVaried bool
	wordings []uint64 // of a quotation, up to one more than maxWordings
	spread   spread
	recent   []kindShare // the shares of harmless values in live traffic; see [Vocabulary.WithRecentValues]
	// highestShares has the largest share of each kind of value in any one run.
	highestShares []kindShare

	watch watch
	derived
}

// derived is what is worked out from a place's counts, and not stored.
type derived struct {
	id    uint16
	usual spelling // the most frequent, or none if that is a failure which most records lack
	// Numbers from limit up are reported, and beyond of them were in training.
	limit                                          magnitude
	beyond                                         int
	reportsZero, reportsNegatives, reportsFailures bool
	usualText                                      string  // the usual code or word, if its text is kept
	timeUnit                                       float64 // of a duration, in seconds
	// isAssortment tells that its labels name one of several things, and no outcome.
	isAssortment bool
}

type spellingCount struct {
	spelling spelling
	count    int
	shown    string // of a label; see [logtext.Reader.Show]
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
		p.counts, p.wordings, p.highestShares = slices.Clone(p.counts), slices.Clone(p.wordings), slices.Clone(p.highestShares)
		p.spread, p.recent = p.spread.clone(), slices.Clone(p.recent)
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

// indexOf returns the index of a place, or -1. It looks first after a given
// index, since messages have their figures in the same order.
func (e *eventValues) indexOf(at logtext.Place, after int) int {
	for i := after + 1; i < len(e.places); i++ {
		if e.places[i].Place == at {
			return i
		}
	}
	for i := range after + 1 {
		if e.places[i].Place == at {
			return i
		}
	}
	return -1
}

func (e *eventValues) placeOf(value Value) *place {
	for i := range e.places {
		if p := &e.places[i]; value != 0 && p.id == value.place() && p.watch != watchNothing {
			return p
		}
	}
	return nil
}

func (p *place) mostFrequent() (most spellingCount) {
	for _, c := range p.counts {
		if c.count > most.count {
			most = c
		}
	}
	return most
}

func (p *place) countOf(s spelling) spellingCount {
	for _, c := range p.counts {
		if c.spelling == s {
			return c
		}
	}
	return spellingCount{}
}

func (p *place) timesSeen(s spelling) int { return p.countOf(s).count }

// bytes returns about how much memory the values take.
func (e *eventValues) bytes() int {
	size := cap(e.places) * int(unsafe.Sizeof(place{}))
	for i := range e.places {
		p := &e.places[i]
		size += len(p.key) + cap(p.counts)*int(unsafe.Sizeof(spellingCount{})) + 8*(cap(p.wordings)+cap(p.spread.counts)+2*cap(p.highestShares))
		for _, c := range p.counts {
			size += len(c.shown)
		}
	}
	return size
}
