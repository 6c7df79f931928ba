package verdict

import (
	"cmp"
	"math"
	"slices"
)

// A tail maps a value to -log10 of the share of held-out sequences that reach it.
type tail struct {
	values  []float64 // ascending
	decades []float64
	// unit is the step in value that adds a decade just past the last value.
	unit float64
}

// An observation is a value that a number of sequences had.
type observation struct {
	value float64
	mass  float64
}

const (
	// Values closer than this many decades need no point of their own.
	tailResolution = 0.01
	// Past the observations the tail starts out exponential and turns into a
	// power law over about this many decades, which keeps far scores modest.
	tailBend = 4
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
func countValues(observations []observation) (counted []countedValue, total int) {
	sorted := slices.SortedStableFunc(slices.Values(observations), func(a, b observation) int { return cmp.Compare(b.value, a.value) })
	mass := 0.0
	for _, o := range sorted {
		mass += o.mass
		if count := int(math.Round(mass)) - total; count > 0 {
			counted, total = append(counted, countedValue{o.value, count}), total+count
		}
	}
	if total == 0 {
		return []countedValue{{0, 1}}, 1
	}
	slices.Reverse(counted)
	return counted, total
}

func newTail(observations []observation, unit float64) tail {
	counted, total := countValues(observations)
	var all tail
	// A new sequence passes the r-th highest of n with probability r/(n+1).
	add := func(value float64, rank int) {
		all.values = append(all.values, value)
		all.decades = append(all.decades, math.Log10(float64(total+1)/float64(rank)))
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

	t := tail{unit: unit}
	for i, value := range all.values {
		if i == 0 || i == len(all.values)-1 || all.decades[i+1]-t.decades[len(t.decades)-1] > tailResolution {
			t.values, t.decades = append(t.values, value), append(t.decades, all.decades[i])
		}
	}
	return t
}

// fittedUnit returns the unit of an exponential tail through the top of the
// observations: their mean excess over the next one, for each decade.
func fittedUnit(observations []observation) float64 {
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

func (t *tail) at(value float64) float64 {
	if value <= t.values[0] {
		return 0
	}
	last := len(t.values) - 1
	if excess := value - t.values[last]; excess >= 0 {
		return t.decades[last] + tailBend*math.Log1p(excess/t.unit/tailBend)
	}
	i, _ := slices.BinarySearch(t.values, value)
	between := (value - t.values[i-1]) / (t.values[i] - t.values[i-1])
	return t.decades[i-1] + between*(t.decades[i]-t.decades[i-1])
}

// reachedBy returns the highest value that about one sequence in 10^decades reaches.
func (t *tail) reachedBy(decades float64) float64 {
	i, _ := slices.BinarySearch(t.decades, decades)
	return t.values[max(i-1, 0)]
}
