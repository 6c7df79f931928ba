package batch

import (
	"fmt"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
)

// Labels say which sequences are abnormal, in one of two ways.
type Labels struct {
	// Normal and Abnormal are files. A key in both is two sequences.
	Normal, Abnormal []string
	// AbnormalKeys is a file that lists the abnormal keys of Scoring.Files.
	AbnormalKeys string
}

// Labelled is scores by label. Neither list is empty.
type Labelled struct{ Normal, Abnormal []float64 }

// ScoreLabelled scores sequences whose labels are known.
func ScoreLabelled(s Scoring, labels Labels) (Labelled, []string, error) {
	if labels.AbnormalKeys != "" {
		return scoreByKeys(s, labels.AbnormalKeys)
	}
	var warnings []string
	scoresOf := func(label string, files []string) ([]float64, error) {
		s.Files = files
		sequences, more, err := Score(s)
		for _, warning := range more {
			warnings = append(warnings, label+": "+warning)
		}
		scores := make([]float64, len(sequences))
		for i, sequence := range sequences {
			scores[i] = sequence.Score
		}
		return scores, err
	}
	normal, err := scoresOf("--normal", labels.Normal)
	if err != nil {
		return Labelled{}, nil, err
	}
	abnormal, err := scoresOf("--abnormal", labels.Abnormal)
	return Labelled{normal, abnormal}, warnings, err
}

func scoreByKeys(s Scoring, path string) (Labelled, []string, error) {
	abnormal, err := input.ReadKeys(path, s.Input.Stdin)
	if err != nil {
		return Labelled{}, nil, err
	}
	sequences, warnings, err := Score(s)
	if err != nil {
		return Labelled{}, nil, err
	}
	var scores Labelled
	found := map[string]bool{}
	for _, sequence := range sequences {
		if abnormal[sequence.Key] {
			found[sequence.Key] = true
			scores.Abnormal = append(scores.Abnormal, sequence.Score)
		} else {
			scores.Normal = append(scores.Normal, sequence.Score)
		}
	}
	switch {
	case len(scores.Abnormal) == 0:
		return Labelled{}, nil, fmt.Errorf("%s lists no key of the input; it should have one abnormal key on each line, such as %.60q", path, sequences[0].Key)
	case len(scores.Normal) == 0:
		return Labelled{}, nil, fmt.Errorf("%s lists every key of the input; it should list only the abnormal ones", path)
	case len(found) < len(abnormal):
		warnings = append(warnings, fmt.Sprintf("%d of the %d keys in %s were not scored, and are left out", len(abnormal)-len(found), len(abnormal), path))
	}
	return scores, warnings, nil
}
