package sequence

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

const (
	// copyingTime is how far apart live logs are cut when they are copied in turn.
	// A file that stops earlier than that may be of a service that failed.
	copyingTime = int64(5 * time.Second)
	// seamOverlap is how far times may be out of order where a log is rotated.
	seamOverlap = int64(time.Second)
)

const precisions = logrecord.Dated + 1

// Files has the files of an input by their numbers, to know where it cuts sequences off.
type Files []fileTimes

type fileTimes struct {
	periods [precisions]Period
	keys    int
	// linked is a file that it shares keys with, or itself. Links lead to one file of each such set.
	linked int
}

func (f *Files) at(file int) *fileTimes {
	for len(*f) <= file {
		*f = append(*f, fileTimes{linked: len(*f)})
	}
	return &(*f)[file]
}

// NoteKey counts a key of a file. Previous is the last file that had it, or 0.
func (f *Files) NoteKey(file, previous int) {
	f.at(file).keys++
	if previous != 0 {
		f.at(f.setOf(previous)).linked = f.setOf(file)
	}
}

// NoteTime takes the time of a record of a file.
func (f *Files) NoteTime(file int, at int64) {
	s := &f.at(file).periods[logrecord.PrecisionOf(at)]
	*s = s.With(Period{at, at})
}

func (f *Files) setOf(file int) int {
	for f.at(file).linked != file {
		next := f.at(f.at(file).linked).linked
		f.at(file).linked, file = next, next
	}
	return file
}

// atMost keeps a tolerance from covering much of a short span.
func (p Period) atMost(tolerance int64) int64 { return min(tolerance, (p.Last-p.First)/10) }

// Edges has, for each file and precision, the time in which no file that shares
// its keys has been cut off.
type Edges [][precisions]Period

// Edges sums up the files, once all have been read.
func (f *Files) Edges() Edges {
	all := make(Edges, len(*f))
	for precision := logrecord.NoDate; precision < precisions; precision++ {
		for file, covered := range f.covered(precision) {
			all[file][precision] = covered
		}
	}
	return all
}

func (f *Files) covered(precision logrecord.Precision) []Period {
	var whole, endsFirst, startsLast Period
	sets := make([]Period, len(*f))
	for i, file := range *f {
		s := file.periods[precision]
		whole, sets[f.setOf(i)] = whole.With(s), sets[f.setOf(i)].With(s)
		if s.First > startsLast.First {
			startsLast = s
		}
		if s.Last != 0 && (endsFirst.Last == 0 || s.Last < endsFirst.Last) {
			endsFirst = s
		}
	}
	covered := make([]Period, len(*f))
	for i := range covered {
		covered[i] = whole
	}
	for i, file := range *f {
		s, set, c := file.periods[precision], sets[f.setOf(i)], &covered[f.setOf(i)]
		if s.First == 0 || file.keys < 2 { // a file of one job ends when the job does
			continue
		}
		// Where one file follows another, as rotated ones do, nothing is cut off.
		overlap := s.atMost(seamOverlap)
		follows := endsFirst.First < s.First && endsFirst.Last <= s.First+overlap
		isFollowed := startsLast.Last > s.Last && startsLast.First >= s.Last-overlap
		if !follows && s.First-set.First <= set.atMost(copyingTime) {
			c.First = max(c.First, s.First)
		}
		if !isFollowed && set.Last-s.Last <= set.atMost(copyingTime) {
			c.Last = min(c.Last, s.Last)
		}
	}
	for i := range covered {
		covered[i] = covered[f.setOf(i)]
	}
	return covered
}

// Doubt returns the ends of a sequence that are so near those of its files that its
// next record may lie beyond, given how long it can be silent at each.
func (e Edges) Doubt(file int, own Period, before, after time.Duration) Cut {
	if own.First == 0 || after == 0 {
		return Cut{}
	}
	covered := e[file][logrecord.PrecisionOf(own.First)]
	// The file that is missing then may have had either end.
	outside := own.First < covered.First || own.Last > covered.Last
	return Cut{Start: outside || own.First-covered.First <= int64(before), End: outside || covered.Last-own.Last <= int64(after)}
}
