package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/measure"
)

// Evaluation is a model's results on labelled sequences.
type Evaluation struct {
	Normal, Abnormal        int
	Threshold, NormalWeight float64
	measure.Metrics
	// Kinds is empty unless the labels name kinds of fault.
	Kinds []KindEvaluation
}

// KindEvaluation is the results on one kind of fault, against all normal sequences.
type KindEvaluation struct {
	Kind     string  `json:"kind"`
	Abnormal int     `json:"abnormal"`
	Detected int     `json:"detected"`
	Recall   float64 `json:"recall"`
	AUC      float64 `json:"auc"`
}

// Evaluate measures scores against their labels.
func Evaluate(scores batch.Labelled, threshold, normalWeight float64) Evaluation {
	normal := slices.Sorted(slices.Values(scores.Normal)) // once, for all kinds
	e := Evaluation{
		Normal: len(normal), Abnormal: len(scores.Abnormal), Threshold: threshold, NormalWeight: normalWeight,
		Metrics: measure.Scores(normal, scores.Abnormal, threshold, normalWeight),
	}
	for _, kind := range slices.Sorted(maps.Keys(scores.Kinds)) {
		m := measure.Scores(normal, scores.Kinds[kind], threshold, normalWeight)
		e.Kinds = append(e.Kinds, KindEvaluation{kind, len(scores.Kinds[kind]), m.Detected, m.Recall, m.AUC})
	}
	return e
}

// WriteTable writes the evaluation for people.
func (e Evaluation) WriteTable(w io.Writer) error {
	weighted := ""
	if e.NormalWeight != 1 {
		weighted = fmt.Sprintf(" (each weighted %g)", e.NormalWeight)
	}
	out := newOutput(w)
	out.table([][]string{
		{"Threshold", fmt.Sprintf("%g", e.Threshold)},
		{"Detected", fmt.Sprintf("%d of %d abnormal", e.Detected, e.Abnormal)},
		{"False alarms", fmt.Sprintf("%d of %d normal%s", e.FalseAlarms, e.Normal, weighted)},
		{"Precision", fmt.Sprintf("%.4f", e.Precision)},
		{"Recall", fmt.Sprintf("%.4f", e.Recall)},
		{"F1", fmt.Sprintf("%.4f", e.F1)},
		{"Best F1", fmt.Sprintf("%.4f (at threshold %.2f, picked with the labels)", e.BestF1, e.BestThreshold)},
		{"AUC", fmt.Sprintf("%.4f", e.AUC)},
	})
	if len(e.Kinds) > 0 {
		rows := [][]string{{"KIND", "DETECTED", "RECALL", "AUC"}}
		for _, k := range e.Kinds {
			rows = append(rows, []string{
				shorten(cmp.Or(k.Kind, "(none)"), maxKeyInTable), fmt.Sprintf("%d of %d", k.Detected, k.Abnormal), fmt.Sprintf("%.4f", k.Recall), fmt.Sprintf("%.4f", k.AUC),
			})
		}
		out.printf("\n")
		out.table(rows)
	}
	return out.close()
}

// WriteJSON writes the evaluation for programs.
func (e Evaluation) WriteJSON(w io.Writer) error {
	out := newOutput(w)
	out.json(struct {
		Normal        int     `json:"normal"`
		Abnormal      int     `json:"abnormal"`
		NormalWeight  float64 `json:"normal_weight"`
		Threshold     float64 `json:"threshold"`
		Detected      int     `json:"detected"`
		FalseAlarms   int     `json:"false_alarms"`
		Precision     float64 `json:"precision"`
		Recall        float64 `json:"recall"`
		F1            float64 `json:"f1"`
		BestF1        float64 `json:"best_f1"`
		BestThreshold float64 `json:"best_threshold"`
		AUC           float64 `json:"auc"`

		Kinds []KindEvaluation `json:"kinds,omitempty"`
	}{e.Normal, e.Abnormal, e.NormalWeight, e.Threshold, e.Detected, e.FalseAlarms, e.Precision, e.Recall, e.F1, e.BestF1, e.BestThreshold, e.AUC, e.Kinds}, "  ")
	return out.close()
}
