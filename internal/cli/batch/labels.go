package batch

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
)

// Labels say which sequences are abnormal, in one of two ways.
type Labels struct {
	// Normal and Abnormal are files. A key in both is two sequences.
	Normal, Abnormal []string
	// AbnormalKeys is a file that lists the abnormal keys of Scoring.Files. A second
	// column may give the kind of fault.
	AbnormalKeys string
}

// Labelled is scores by label. Neither list is empty.
type Labelled struct {
	Normal, Abnormal []float64
	// Kinds has the abnormal scores again, by kind of fault, if the labels name any.
	// A key that is listed with none has the kind "".
	Kinds map[string][]float64
}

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
	return Labelled{Normal: normal, Abnormal: abnormal}, warnings, err
}

func scoreByKeys(s Scoring, path string) (Labelled, []string, error) {
	lines, err := input.ReadKeys(path, s.Input.Stdin)
	if err != nil {
		return Labelled{}, nil, err
	}
	sequences, warnings, err := Score(s)
	if err != nil {
		return Labelled{}, nil, err
	}
	keys := map[string]bool{}
	for _, sequence := range sequences {
		keys[sequence.Key] = true
	}
	abnormal, found := readLabels(lines, keys)
	scores := Labelled{Kinds: map[string][]float64{}}
	for _, sequence := range sequences {
		kinds := abnormal[sequence.Key]
		if kinds == nil {
			scores.Normal = append(scores.Normal, sequence.Score)
			continue
		}
		scores.Abnormal = append(scores.Abnormal, sequence.Score)
		for _, kind := range kinds {
			scores.Kinds[kind] = append(scores.Kinds[kind], sequence.Score)
		}
	}
	if len(scores.Kinds) == 1 {
		delete(scores.Kinds, "")
	}
	switch {
	case len(scores.Abnormal) == 0:
		return Labelled{}, nil, fmt.Errorf("%s lists no key of the input; each line should begin with an abnormal key, such as %.60q", path, sequences[0].Key)
	case len(scores.Normal) == 0:
		return Labelled{}, nil, fmt.Errorf("%s lists every key of the input; it should list only the abnormal ones", path)
	case found < len(abnormal):
		warnings = append(warnings, fmt.Sprintf("%d of the %d keys in %s were not scored, and are left out", len(abnormal)-found, len(abnormal), path))
	}
	return scores, warnings, nil
}

// kindHeadings are what a header may call the second column.
var kindHeadings = []string{"kind", "type", "label", "fault", "class", "category"}

// readLabels returns the kinds of each abnormal key, and how many of those keys the
// input has. A key may hold any separator, so the one that finds the most keys is
// the file's, and no separator comes first.
func readLabels(lines, keys map[string]bool) (best map[string][]string, mostFound int) {
	for _, separator := range []rune{0, '\t', ',', ';'} {
		abnormal, found := map[string][]string{}, 0
		for line := range lines {
			key, kind := splitLabel(line, separator)
			isHeader := !keys[key] && slices.Contains(kindHeadings, strings.ToLower(kind))
			if isHeader || strings.EqualFold(kind, "normal") || slices.Contains(abnormal[key], kind) {
				continue
			}
			if keys[key] && abnormal[key] == nil {
				found++
			}
			abnormal[key] = append(abnormal[key], kind)
		}
		if best == nil || found > mostFound {
			best, mostFound = abnormal, found
		}
	}
	return best, mostFound
}

func splitLabel(line string, separator rune) (key, kind string) {
	if separator == 0 {
		return line, ""
	}
	fields := strings.Split(line, string(separator))
	if strings.Contains(line, `"`) {
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma, reader.TrimLeadingSpace = separator, separator != '\t'
		if unquoted, err := reader.Read(); err == nil {
			fields = unquoted
		}
	}
	fields = append(fields, "")
	return strings.TrimSpace(fields[0]), strings.TrimSpace(fields[1])
}
