package batch

import (
	"cmp"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

const (
	// copyingTime is how far apart live logs are cut when they are copied in turn.
	// A file that stops earlier than that may be of a service that failed.
	copyingTime = int64(5 * time.Second)
	// seamOverlap is how far times may be out of order where a log is rotated.
	seamOverlap = int64(time.Second)
)

const precisions = logrecord.Dated + 1

// fileSpans has the files of the input by their numbers.
type fileSpans []fileSpan

type fileSpan struct {
	spans [precisions]span
	keys  int
	// linked is a file that it shares keys with, or itself. Links lead to one file of each such set.
	linked int
}

func (f *fileSpans) at(file int) *fileSpan {
	for len(*f) <= file {
		*f = append(*f, fileSpan{linked: len(*f)})
	}
	return &(*f)[file]
}

// noteKey counts a key of a file. Previous is the last file that had it, or 0.
func (f *fileSpans) noteKey(file, previous int) {
	f.at(file).keys++
	if previous != 0 {
		f.at(f.setOf(previous)).linked = f.setOf(file)
	}
}

func (f *fileSpans) noteTime(file int, at int64) {
	s := &f.at(file).spans[logrecord.PrecisionOf(at)]
	*s = s.with(span{at, at})
}

func (f *fileSpans) setOf(file int) int {
	for f.at(file).linked != file {
		next := f.at(f.at(file).linked).linked
		f.at(file).linked, file = next, next
	}
	return file
}

// with returns the span that holds both. The zero span holds nothing.
func (s span) with(other span) span {
	return span{min(cmp.Or(s.first, other.first), cmp.Or(other.first, s.first)), max(s.last, other.last)}
}

// atMost keeps a tolerance from covering much of a short span.
func (s span) atMost(tolerance int64) int64 { return min(tolerance, (s.last-s.first)/10) }

// edges has, for each file and precision, the time in which no file that shares
// its keys has been cut off.
type edges [][precisions]span

func (f *fileSpans) edges() edges {
	all := make(edges, len(*f))
	for precision := logrecord.NoDate; precision < precisions; precision++ {
		for file, covered := range f.covered(precision) {
			all[file][precision] = covered
		}
	}
	return all
}

func (f *fileSpans) covered(precision logrecord.Precision) []span {
	var whole, endsFirst, startsLast span
	sets := make([]span, len(*f))
	for i, file := range *f {
		s := file.spans[precision]
		whole, sets[f.setOf(i)] = whole.with(s), sets[f.setOf(i)].with(s)
		if s.first > startsLast.first {
			startsLast = s
		}
		if s.last != 0 && (endsFirst.last == 0 || s.last < endsFirst.last) {
			endsFirst = s
		}
	}
	covered := make([]span, len(*f))
	for i := range covered {
		covered[i] = whole
	}
	for i, file := range *f {
		s, set, c := file.spans[precision], sets[f.setOf(i)], &covered[f.setOf(i)]
		if s.first == 0 || file.keys < 2 { // a file of one job ends when the job does
			continue
		}
		// Where one file follows another, as rotated ones do, nothing is cut off.
		overlap := s.atMost(seamOverlap)
		follows := endsFirst.first < s.first && endsFirst.last <= s.first+overlap
		isFollowed := startsLast.last > s.last && startsLast.first >= s.last-overlap
		if !follows && s.first-set.first <= set.atMost(copyingTime) {
			c.first = max(c.first, s.first)
		}
		if !isFollowed && set.last-s.last <= set.atMost(copyingTime) {
			c.last = min(c.last, s.last)
		}
	}
	for i := range covered {
		covered[i] = covered[f.setOf(i)]
	}
	return covered
}

// suspectedCut returns the ends of a sequence that are so near those of its files
// that its next record may lie beyond, given how long it can be silent at each.
func suspectedCut[E any](s *gathered[E], files edges, before, after time.Duration) sequence.Cut {
	own := spanOf(s.Steps)
	if own.first == 0 || after == 0 {
		return sequence.Cut{}
	}
	covered := files[s.file][logrecord.PrecisionOf(own.first)]
	// The file that is missing then may have had either end.
	outside := own.first < covered.first || own.last > covered.last
	return sequence.Cut{
		Start: !s.hasStart && (outside || own.first-covered.first <= int64(before)),
		End:   !s.hasEnd && (outside || covered.last-own.last <= int64(after)),
	}
}
