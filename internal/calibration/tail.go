package calibration

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// A Tail maps a value to -log10 of the share of held-out sequences that reach it.
type Tail struct {
	values  []float64 // ascending
	decades []float64
	// unit is the step in value that adds a decade just past the last value.
	unit float64
}

// An Observation is a value that a number of sequences had.
type Observation struct {
	Value float64
	Mass  float64
}

const (
	// Values closer than this many decades need no point of their own.
	tailResolution = 0.01
	// The tail is fitted to the top hundredth of the observations, or to this many.
	minTailPoints = 5
)

// A countedValue is a value that a whole number of sequences had.
type countedValue struct {
	value float64
	count int
}

// countValues sorts by value, and rounds the masses so that the rounding errors
// from the top down never add up to more than half a sequence. There is at least one.
func countValues(observations []Observation) (counted []countedValue, total int) {
	sorted := slices.SortedStableFunc(slices.Values(observations), func(a, b Observation) int { return cmp.Compare(b.Value, a.Value) })
	mass := 0.0
	for _, o := range sorted {
		mass += o.Mass
		if count := int(math.Round(mass)) - total; count > 0 {
			counted, total = append(counted, countedValue{o.Value, count}), total+count
		}
	}
	if total == 0 {
		return []countedValue{{0, 1}}, 1
	}
	slices.Reverse(counted)
	return counted, total
}

// NewTail makes the tail of some observations. Past the highest, unit adds a decade.
func NewTail(observations []Observation, unit float64) Tail {
	counted, total := countValues(observations)
	var all Tail
	// A new sequence passes the r-th highest of n with probability r/(n+1).
	add := func(value float64, rank int) {
		all.values = append(all.values, value)
		all.decades = append(all.decades, Decades(float64(total), float64(rank), 0))
	}
	for rest, higher := counted, total; len(rest) > 0; {
		value, reaching := rest[0].value, higher
		for ; len(rest) > 0 && rest[0].value == value; rest = rest[1:] {
			higher -= rest[0].count
		}
		add(value, reaching)
		// A tie is left behind over a short ramp, so that a rounding error cannot jump it.
		if reaching > higher+1 {
			ramp := unit
			if len(rest) > 0 {
				ramp = min(ramp, (rest[0].value-value)/2)
			}
			add(value+ramp, higher+1)
		}
	}
	all.decades[0] = 0

	t := Tail{unit: unit}
	for i, value := range all.values {
		if i == 0 || i == len(all.values)-1 || all.decades[i+1]-t.decades[len(t.decades)-1] > tailResolution {
			t.values, t.decades = append(t.values, value), append(t.decades, all.decades[i])
		}
	}
	return t
}

// FittedUnit returns the unit of an exponential tail through the top of the
// observations: their mean excess over the next one, for each decade.
func FittedUnit(observations []Observation) float64 {
	counted, total := countValues(observations)
	top := min(total-1, max(minTailPoints, total/100))
	sum, left := 0.0, top
	for _, o := range slices.Backward(counted) {
		taken := min(left, o.count)
		sum += float64(taken) * o.value
		left -= taken
		if taken < o.count {
			return (sum - float64(top)*o.value) / float64(max(top, 1)) * math.Ln10
		}
	}
	return 0
}

// At returns the score of a value.
func (t *Tail) At(value float64) float64 {
	if value <= t.values[0] {
		return 0
	}
	last := len(t.values) - 1
	if excess := value - t.values[last]; excess >= 0 {
		return t.decades[last] + Bend(excess/t.unit)
	}
	i, _ := slices.BinarySearch(t.values, value)
	between := (value - t.values[i-1]) / (t.values[i] - t.values[i-1])
	return t.decades[i-1] + between*(t.decades[i]-t.decades[i-1])
}

// ReachedBy returns the highest value that about one sequence in 10^decades reaches.
func (t *Tail) ReachedBy(decades float64) float64 {
	i, _ := slices.BinarySearch(t.decades, decades)
	return t.values[max(i-1, 0)]
}

// ReadTail reads what Write wrote.
func ReadTail(r *wire.Reader) Tail {
	t := Tail{unit: r.Float()}
	for range r.Len() {
		t.values, t.decades = append(t.values, r.Float()), append(t.decades, r.Float())
	}
	if t.unit < MinUnit || len(t.values) == 0 || t.decades[0] != 0 || !slices.IsSorted(t.values) || !slices.IsSorted(t.decades) {
		r.Fail(errors.New("its calibration is out of order"))
	}
	return t
}

// MinUnit is the least unit of a tail.
const MinUnit = 0.002

// Write appends the tail to a model file.
func (t *Tail) Write(w *wire.Writer) {
	w.Float(t.unit)
	w.Int(len(t.values))
	for i, value := range t.values {
		w.Float(value)
		w.Float(t.decades[i])
	}
}
