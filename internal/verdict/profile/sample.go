package profile

import (
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// Sample is the training sequences of one run that have the same events.
type Sample struct {
	Events []grammar.Symbol
	Count  int
	// Delays has, for some of those sequences, the delay of each step.
	Delays [][]sequence.Delay
	// Run numbers the training run that brought the sample, from 0.
	Run int
	// Weight, from 0 to 1, is how far the sample teaches what is normal. A suspected
	// fault has next to none, but is in the grammar, so that I stays the paper's.
	Weight float64

	Picked bool // see MarkPicked
}

// SetAside reports whether the sample is more likely a fault than not.
func (s *Sample) SetAside() bool { return s.Weight < 0.5 }

// Mass is the number of healthy sequences that the sample stands for.
func (s *Sample) Mass() float64 { return s.Weight * float64(s.Count) }

// A later run this many times smaller than the largest, or with fewer sequences
// than minSampledRun, is taken to be picked by a person.
const (
	pickedRunRatio = 10
	minSampledRun  = 200
)

// MarkPicked marks the samples of small later runs. They were chosen for being
// strange, so they show what is normal but not how often.
func MarkPicked(samples []Sample) {
	sizes, largest := runSizes(samples), 0
	for _, size := range sizes {
		largest = max(largest, size)
	}
	for i, s := range samples {
		samples[i].Picked = s.Run > 0 && sizes[s.Run] < max(largest/pickedRunRatio, min(largest, minSampledRun))
	}
}

// TotalCount returns the number of sequences in some samples.
func TotalCount(samples []Sample) int {
	total := 0
	for i := range samples {
		total += samples[i].Count
	}
	return total
}

// TotalMass returns the number of healthy sequences that some samples stand for.
func TotalMass(samples []Sample) float64 {
	total := 0.0
	for i := range samples {
		total += samples[i].Mass()
	}
	return total
}

func runSizes(samples []Sample) map[int]int {
	sizes := map[int]int{}
	for _, s := range samples {
		sizes[s.Run] += s.Count
	}
	return sizes
}

// TrainGrammar returns the grammar of some samples, and the symbol of each.
func TrainGrammar(samples []Sample) (*grammar.Grammar, []grammar.Symbol, error) {
	sequences := make([][]grammar.Symbol, len(samples))
	for i, s := range samples {
		sequences[i] = s.Events
	}
	return grammar.Train(sequences)
}

// EachTimed numbers the training sequences whose delays were kept.
func EachTimed(samples []Sample, visit func(serial int, s *Sample, delays []sequence.Delay)) {
	serial := 0
	for i := range samples {
		for _, delays := range samples[i].Delays {
			visit(serial, &samples[i], delays)
			serial++
		}
	}
}

// TimedCount returns the number of sequences whose delays were kept.
func TimedCount(samples []Sample) (count int) {
	for i := range samples {
		count += len(samples[i].Delays)
	}
	return count
}
