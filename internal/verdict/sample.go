package verdict

import "github.com/grammaranomaly/grammaranomaly/internal/grammar"

// Sample is a training sequence.
type Sample struct {
	Events []grammar.Symbol
	Count  int
	// Run numbers the training run that brought the sample, from 0.
	Run int
	// SetAside marks a suspected fault. It is in the grammar, so that I stays
	// the paper's, but teaches nothing about what is normal.
	SetAside bool

	picked bool // see markPicked
}

// A later run this many times smaller than the largest, or with fewer
// sequences than minSampledRun, is taken to be picked by a person.
const (
	pickedRunRatio = 10
	minSampledRun  = 200
)

// markPicked marks the samples of small later runs. They were chosen for
// being strange, so they show what is normal but not how often.
func markPicked(samples []Sample) {
	sizes, largest := runSizes(samples), 0
	for _, size := range sizes {
		largest = max(largest, size)
	}
	for i, s := range samples {
		samples[i].picked = s.Run > 0 && sizes[s.Run] < max(largest/pickedRunRatio, min(largest, minSampledRun))
	}
}

func totalCount(samples []Sample) int {
	total := 0
	for _, s := range samples {
		total += s.Count
	}
	return total
}

func normalOnes(samples []Sample) []Sample {
	var normal []Sample
	for _, s := range samples {
		if !s.SetAside {
			normal = append(normal, s)
		}
	}
	return normal
}

func runSizes(samples []Sample) map[int]int {
	sizes := map[int]int{}
	for _, s := range samples {
		sizes[s.Run] += s.Count
	}
	return sizes
}

func trainGrammar(samples []Sample) (*grammar.Grammar, []grammar.Symbol, error) {
	sequences := make([][]grammar.Symbol, len(samples))
	for i, s := range samples {
		sequences[i] = s.Events
	}
	return grammar.Train(sequences)
}
