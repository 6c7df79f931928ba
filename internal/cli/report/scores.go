package report

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// Measure is what sequences are ranked by.
type Measure string

// The measures, named as in the output.
const (
	ByScore   Measure = "score"
	ByInfo    Measure = "info"
	ByDensity Measure = "density"
)

func (m Measure) of(s batch.Sequence) float64 {
	switch m {
	case ByInfo:
		return float64(s.Info)
	case ByDensity:
		return s.Density
	}
	return s.Score
}

// Scores is scored sequences, and which of them to show.
type Scores struct {
	// Sequences are in order of first appearance.
	Sequences   []batch.Sequence
	Threshold   float64
	Partitioned bool
	// Ranked asks for the Top highest by By; a Top of 0 means all. Without it
	// each kind of output has its own default.
	Ranked bool
	Top    int
	// By may be empty: a table then ranks by each measure, and the rest by score.
	By Measure
}

func (s Scores) detected(sequence batch.Sequence) bool { return sequence.Score >= s.Threshold }

func (s Scores) countDetected() int {
	detected := 0
	for _, sequence := range s.Sequences {
		if s.detected(sequence) {
			detected++
		}
	}
	return detected
}

func (s Scores) countPartial() int {
	partial := 0
	for _, sequence := range s.Sequences {
		if sequence.Partial() {
			partial++
		}
	}
	return partial
}

// startTime tells apart the sequences of a key that is split, if they have dates.
func startTime(sequence batch.Sequence) string {
	if sequence.Number == 0 || logrecord.PrecisionOf(sequence.Start) != logrecord.Dated {
		return ""
	}
	return time.Unix(0, sequence.Start).UTC().Format(time.RFC3339Nano)
}

// qualifiers follow a key where people read it.
func qualifiers(sequence batch.Sequence) (text string) {
	if sequence.Number > 0 {
		text = strings.TrimRight(fmt.Sprintf(" #%d %s", sequence.Number, startTime(sequence)), " ")
	}
	if sequence.Partial() {
		text += " (partial)"
	}
	return text
}

func (s Scores) reason(sequence batch.Sequence) string {
	if !s.detected(sequence) {
		return ""
	}
	return sequence.Explain().Reason
}

// highest ranks the sequences. Ties keep their order of appearance.
func (s Scores) highest(by Measure, top int) []batch.Sequence {
	ranked := slices.Clone(s.Sequences)
	slices.SortStableFunc(ranked, func(a, b batch.Sequence) int { return cmp.Compare(by.of(b), by.of(a)) })
	if top > 0 && top < len(ranked) {
		return ranked[:top]
	}
	return ranked
}

func (s Scores) listed() []batch.Sequence {
	if s.Ranked {
		return s.highest(s.By, s.Top)
	}
	return s.Sequences
}

const (
	defaultTableRows = 10
	maxKeyInTable    = 100
)

// WriteTable writes the highest sequences by score and, as the paper's report
// does, by information and by density.
func (s Scores) WriteTable(w io.Writer) error {
	out := newOutput(w)
	out.printf("%s, %d detected (score %g or more)\n", count(len(s.Sequences), "sequence"), s.countDetected(), s.Threshold)
	if partial := s.countPartial(); partial > 0 {
		out.printf("%d cut by the start or end of the input, and judged as partial\n", partial)
	}
	measures, top := []Measure{ByScore, ByInfo, ByDensity}, defaultTableRows
	if s.By != "" {
		measures = []Measure{s.By}
	}
	if s.Ranked {
		top = s.Top
	}
	for _, by := range measures {
		// A reason explains the score, so the other rankings need not repeat it.
		withReasons := by == measures[0]
		rows := [][]string{withPartition(s.Partitioned, "PART", "KEY", "LENGTH", "INFO", "DENSITY", "SCORE", "DETECTED")}
		if withReasons {
			rows[0] = append(rows[0], "REASON")
		}
		for _, sequence := range s.highest(by, top) {
			row := withPartition(s.Partitioned, sequence.Partition, shorten(sequence.Key, maxKeyInTable)+qualifiers(sequence), strconv.Itoa(sequence.Length),
				strconv.Itoa(sequence.Info), fmt.Sprintf("%.3f", sequence.Density), fmt.Sprintf("%.2f", sequence.Score), yesOrNo(s.detected(sequence)))
			if withReasons {
				row = append(row, s.reason(sequence))
			}
			rows = append(rows, row)
		}
		out.printf("\nTop %d by %s:\n", len(rows)-1, by)
		out.table(rows)
	}
	return out.close()
}

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}

// WriteJSONL writes one object for each sequence.
func (s Scores) WriteJSONL(w io.Writer) error {
	type line struct {
		Key       string  `json:"key"`
		Partition *string `json:"part,omitempty"`
		Length    int     `json:"length"`
		Info      int     `json:"info"`
		Density   float64 `json:"density"`
		Score     float64 `json:"score"`
		Detected  bool    `json:"detected"`
		Reason    string  `json:"reason,omitempty"`
		Partial   bool    `json:"partial"`
		Number    int     `json:"number,omitempty"`
		StartTime string  `json:"start_time,omitempty"`
	}
	out := newOutput(w)
	for _, q := range s.listed() {
		l := line{Key: q.Key, Length: q.Length, Info: q.Info, Density: q.Density, Score: q.Score, Detected: s.detected(q), Reason: s.reason(q)}
		l.Partial, l.Number, l.StartTime = q.Partial(), q.Number, startTime(q)
		if s.Partitioned {
			l.Partition = &q.Partition
		}
		out.json(l, "")
	}
	return out.close()
}

// WriteCSV writes a header, and one row for each sequence.
func (s Scores) WriteCSV(w io.Writer) error {
	number := func(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
	rows := csv.NewWriter(w)
	split := len(s.Sequences) > 0 && s.Sequences[0].Number > 0
	write := func(row []string, partition, partial, number, start string) {
		if s.Partitioned {
			row = append(row, partition)
		}
		row = append(row, partial)
		if split {
			row = append(row, number, start)
		}
		_ = rows.Write(row) // rows.Error keeps it
	}
	write([]string{"key", "length", "info", "density", "score", "detected", "reason"}, "part", "partial", "number", "start_time")
	for _, q := range s.listed() {
		write([]string{
			textCell(q.Key), strconv.Itoa(q.Length), strconv.Itoa(q.Info), number(q.Density), number(q.Score),
			strconv.FormatBool(s.detected(q)), textCell(s.reason(q)),
		}, textCell(q.Partition), strconv.FormatBool(q.Partial()), strconv.Itoa(q.Number), startTime(q))
	}
	rows.Flush()
	return rows.Error()
}

// textCell keeps a spreadsheet from running a cell as a formula.
func textCell(text string) string {
	text = Escape(text)
	if trimmed := strings.TrimSpace(text); trimmed != strings.TrimLeft(trimmed, "=+-@＝＋－＠") {
		return "'" + text
	}
	return text
}
