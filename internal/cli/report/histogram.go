package report

// histogram counts scores in bins of one width from zero. The threshold is at
// the edge of a bin, and the last bin takes all that is higher.
type histogram struct {
	Width        float64 `json:"width"`
	ThresholdBin int     `json:"thresholdBin"`
	Counts       []int   `json:"counts"`
}

func (s Scores) histogram() histogram {
	const binsToThreshold, fewestBins, mostBins = 12, 24, 72
	h := histogram{Width: s.Threshold / binsToThreshold, ThresholdBin: binsToThreshold, Counts: make([]int, mostBins+1)}
	used := fewestBins
	for _, sequence := range s.Sequences {
		bin := int(min(max(sequence.Score/s.Threshold*binsToThreshold, 0), mostBins))
		h.Counts[bin]++
		used = max(used, bin)
	}
	h.Counts = h.Counts[:used+1]
	return h
}
