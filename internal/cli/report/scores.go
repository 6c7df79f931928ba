package report

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
)

// Measure is what sequences are ranked by.
type Measure string

// The measures, named as in the output.
const (
	ByScore   Measure = "score"
	ByInfo    Measure = "info"
	ByDensity Measure = "density"
)

func (m Measure) of(s *batch.Sequence) float64 {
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
	if sequence.Number == 0 {
		return ""
	}
	return rfc3339(sequence.Start)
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

// ranking returns the indexes of the sequences, highest first. Ties keep their order of appearance.
func (s Scores) ranking(by Measure) []int {
	order := upTo(len(s.Sequences))
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(by.of(&s.Sequences[b]), by.of(&s.Sequences[a])), a-b) })
	return order
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// highest returns the top of the ranking. A top of 0 means all.
func (s Scores) highest(by Measure, top int) []batch.Sequence {
	highest := make([]batch.Sequence, min(cmp.Or(top, len(s.Sequences)), len(s.Sequences)))
	for rank, i := range s.ranking(by)[:len(highest)] {
		highest[rank] = s.Sequences[i]
	}
	return highest
}

func (s Scores) listed() []batch.Sequence {
	if s.Ranked {
		return s.highest(s.By, s.Top)
	}
	return s.Sequences
}

const (
	defaultTableRows = 10
	defaultCauses    = 20
	maxKeyInTable    = 100
)

func keyInTable(sequence batch.Sequence) string {
	return shorten(sequence.Key, maxKeyInTable) + qualifiers(sequence)
}

// WriteTable writes the detections by cause and then, as the paper's report does,
// the highest sequences by information and by density. The highest by score stand
// between the two if they are asked for, or if nothing was detected.
func (s Scores) WriteTable(w io.Writer) error {
	out, detected := newOutput(w), s.countDetected()
	out.printf("%s, %d detected (score %g or more)\n", count(len(s.Sequences), "sequence"), detected, s.Threshold)
	if partial := s.countPartial(); partial > 0 {
		out.printf("%d cut by the start or end of the input, or by a gap in it, and judged as partial\n", partial)
	}
	top, topCauses := defaultTableRows, defaultCauses
	if s.Ranked {
		top, topCauses = s.Top, s.Top
	}
	if s.By != "" {
		s.writeRanking(out, s.By, top, true)
		return out.close()
	}
	if detected > 0 {
		s.writeCauses(out, topCauses)
	}
	if detected == 0 || s.Ranked {
		s.writeRanking(out, ByScore, top, true)
	}
	// A reason explains the score, so the other rankings need not repeat it.
	s.writeRanking(out, ByInfo, top, false)
	s.writeRanking(out, ByDensity, top, false)
	return out.close()
}

func (s Scores) writeRanking(out *output, by Measure, top int, withReasons bool) {
	rows := [][]string{withPartition(s.Partitioned, "PART", "KEY", "LENGTH", "INFO", "DENSITY", "SCORE", "DETECTED")}
	if withReasons {
		rows[0] = append(rows[0], "REASON")
	}
	for _, sequence := range s.highest(by, top) {
		row := withPartition(s.Partitioned, sequence.Partition, keyInTable(sequence), strconv.Itoa(sequence.Length),
			strconv.Itoa(sequence.Info), fmt.Sprintf("%.3f", sequence.Density), fmt.Sprintf("%.2f", sequence.Score), yesOrNo(s.detected(sequence)))
		if withReasons {
			row = append(row, s.reason(sequence))
		}
		rows = append(rows, row)
	}
	out.printf("\nTop %d by %s:\n", len(rows)-1, by)
	out.table(rows)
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
