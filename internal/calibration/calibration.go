// Package calibration puts all evidence on one scale, on which s means that about one
// healthy sequence in 10^s is as odd. What can be counted is scored by Decades. What is
// measured is scored by the Tail of the measurements of held-out sequences.
package calibration

import "math"

// Below falls smoothly from 1 to 0 as x passes a pivot: it is 0.98 at half the
// pivot, and 0.02 at twice.
func Below(x, pivot float64) float64 { return 1 / (1 + math.Pow(x/pivot, 6)) }

// NumFolds is the number of parts into which cross-validation deals the sequences.
const NumFolds = 5

// Decades scores something that asOdd out of all healthy sequences had. The prior is
// what it counts for if none had it.
func Decades(all, asOdd, prior float64) float64 { return math.Log10((all + 1) / (asOdd + prior)) }

// Bend keeps decades modest where they rest on a formula and not on observations.
func Bend(decades float64) float64 {
	const over = 4 // an exponential tail turns into a power law over about this many decades
	return over * math.Log1p(decades/over)
}
