// Package measure measures how well scores tell abnormal sequences from
// normal ones.
package measure

import "slices"

// Metrics describe a detector on labelled sequences. A ratio whose denominator
// is zero is 0.
type Metrics struct {
	// Detected counts the abnormal sequences at or over the threshold, and
	// FalseAlarms the normal ones. Neither is weighted.
	Detected, FalseAlarms int
	// Precision, Recall and F1 are at the threshold.
	Precision, Recall, F1 float64
	// BestF1 is the F1 at BestThreshold, which is picked with the labels. Of
	// equally good thresholds it is the highest.
	BestF1, BestThreshold float64
	// AUC is the chance that an abnormal sequence outscores a normal one. A
	// tie counts half.
	AUC float64
}

// Scores compares the scores of normal and abnormal sequences. Where the
// normal ones are a sample, normalWeight is how many each stands for; it is 1
// otherwise. The slices are left as they are.
func Scores(normal, abnormal []float64, threshold, normalWeight float64) Metrics {
	normal, abnormal = slices.Sorted(slices.Values(normal)), slices.Sorted(slices.Values(abnormal))
	f1 := func(detected, falseAlarms int) float64 {
		return ratio(2*float64(detected), float64(detected+len(abnormal))+normalWeight*float64(falseAlarms))
	}

	m := Metrics{Detected: atOrOver(abnormal, threshold), FalseAlarms: atOrOver(normal, threshold)}
	m.Precision = ratio(float64(m.Detected), float64(m.Detected)+normalWeight*float64(m.FalseAlarms))
	m.Recall = ratio(float64(m.Detected), float64(len(abnormal)))
	m.F1 = f1(m.Detected, m.FalseAlarms)

	// Only an abnormal sequence's score can be the best threshold.
	var wins float64
	below, notAbove := 0, 0 // normal sequences, compared with the score at hand
	for _, score := range abnormal {
		for below < len(normal) && normal[below] < score {
			below++
		}
		for notAbove < len(normal) && normal[notAbove] <= score {
			notAbove++
		}
		wins += float64(below+notAbove) / 2
		if f := f1(atOrOver(abnormal, score), len(normal)-below); f >= m.BestF1 {
			m.BestF1, m.BestThreshold = f, score
		}
	}
	m.AUC = ratio(wins, float64(len(normal))*float64(len(abnormal)))
	return m
}

func atOrOver(sorted []float64, threshold float64) int {
	first, _ := slices.BinarySearch(sorted, threshold)
	return len(sorted) - first
}

func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}
