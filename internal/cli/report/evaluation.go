package report

import (
	"fmt"
	"io"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/measure"
)

// Evaluation is a model's results on labelled sequences.
type Evaluation struct {
	Normal, Abnormal        int
	Threshold, NormalWeight float64
	measure.Metrics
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
	}{e.Normal, e.Abnormal, e.NormalWeight, e.Threshold, e.Detected, e.FalseAlarms, e.Precision, e.Recall, e.F1, e.BestF1, e.BestThreshold, e.AUC}, "  ")
	return out.close()
}
