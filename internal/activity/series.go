package activity

import (
	"slices"
	"sort"
)

// A series is records by bin, in a form that sums any stretch quickly.
type series struct {
	bins []int32
	// totals has the records up to and including each bin.
	totals []float64
}

func newSeries(parts ...[]cell) *series {
	s, total := &series{}, 0.0
	for _, c := range merged(slices.Concat(parts...)) {
		total += float64(c.records)
		s.bins, s.totals = append(s.bins, c.bin), append(s.totals, total)
	}
	return s
}

func (s *series) total() float64 { return s.through(1<<31 - 1) }

// through returns the records up to and including a bin. The series may be nil.
func (s *series) through(bin int32) float64 {
	if s == nil {
		return 0
	}
	after := sort.Search(len(s.bins), func(i int) bool { return s.bins[i] > bin })
	if after == 0 {
		return 0
	}
	return s.totals[after-1]
}

// in returns the records of the bins after one, up to and including another.
func (s *series) in(after, through int32) float64 { return s.through(through) - s.through(after) }

// isEven reports whether records come more evenly than chance would have it. It compares
// neighbouring stretches, so slow changes do not count. By chance, the mean square of
// their difference is twice their mean.
func (s *series) isEven() bool {
	const recordsEach, leastStretches, evenness = 8, 8, 0.4
	first, span := s.bins[0], float64(s.bins[len(s.bins)-1]-s.bins[0])
	width := int32(min(recordsEach*span/s.total(), span)) + 1
	var squares, records, stretches float64
	for end := first + 2*width; float64(end-first) < span; end += width {
		a, b := s.in(end-2*width, end-width), s.in(end-width, end)
		squares, records, stretches = squares+(a-b)*(a-b), records+a+b, stretches+1
	}
	return stretches >= leastStretches && squares < evenness*records
}
