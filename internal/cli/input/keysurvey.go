package input

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// keySurvey keeps the first records without a key, to suggest one. It tries
// each field and each likely pattern, and looks at the sequences that result.
//
// A good key links many records, and its sequences begin and end with events
// that do little else, such as "request received". A host name or half an id
// links even more records, but its sequences begin and end anywhere.
type keySurvey struct {
	records []surveyed
	bytes   int
}

type surveyed struct {
	line    string
	message logtext.Message
	fields  fields
	time    int64
}

const (
	maxSurveyRecords = 30_000
	maxSurveyBytes   = 8 << 20
	maxSurveyFields  = 200
	maxSuggestions   = 4
)

func (s *keySurvey) wantsMore() bool {
	return len(s.records) < maxSurveyRecords && s.bytes < maxSurveyBytes
}

func (s *keySurvey) add(record *Record, all fields) {
	s.records = append(s.records, surveyed{record.Line, record.Message, all, record.Time})
	s.bytes += len(record.Line)
	for _, f := range all {
		s.bytes += len(f.name) + len(f.value)
	}
}

// A candidate is a field or a pattern, with the sequences that it would make.
type candidate struct {
	field, pattern string
	keys           []string // of each record

	sequences, usualLength, covered int
	// fit is the share of records that it links to an earlier one, times how
	// well the ends of its sequences are marked.
	fit float64
}

func (c candidate) flag() string {
	if c.pattern != "" {
		return "--key-pattern " + shellWord(c.pattern)
	}
	return "--group-by " + shellWord(c.field)
}

var plainWord = regexp.MustCompile(`^[\w.@-]+$`)

func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// fitting returns the keys to suggest. found is false if none has shown its worth.
func (s *keySurvey) fitting(all []candidate) (keys []candidate, found bool) {
	const goodFit = 0.15
	for _, c := range all {
		// In a handful of records nothing can show its worth, so the name must do.
		named := endsWithID(c.field) && (len(s.records) < 100 || c.usualLength > 1 && c.sequences > 1 && 3*c.covered > len(s.records))
		if fits := c.fit >= max(goodFit, all[0].fit/2); (fits || named) && len(keys) < maxSuggestions {
			keys, found = append(keys, c), found || fits || len(s.records) < 100
		}
	}
	return keys, found
}

// list describes keys for the user. There were total records without a key.
func (s *keySurvey) list(keys []candidate, total int) string {
	if len(keys) == 0 {
		return ""
	}
	text := "\nkeys that may fit, the best first"
	if len(s.records) < total {
		text += fmt.Sprintf(", in the first %d records", len(s.records))
	}
	text += ":"
	for _, c := range keys {
		text += fmt.Sprintf("\n%s makes %s, usually of %s, from %d%% of the records",
			c.flag(), counted(c.sequences, "sequence"), counted(c.usualLength, "record"), 100*c.covered/len(s.records))
	}
	return text
}

// otherKeys ends a note on input that is of use without a key.
func (s *keySurvey) otherKeys(total int) string {
	if len(s.records) == 0 {
		return ""
	}
	keys, _ := s.fitting(s.candidates())
	return s.list(keys, total)
}

// suggestions end the error for input without keys. found is false if no key fits.
func (s *keySurvey) suggestions(total, files int) (advice string, found bool) {
	if len(s.records) == 0 {
		return "", false
	}
	all := s.candidates()
	keys, found := s.fitting(all)
	advice = s.list(keys, total)
	if files > 1 && (!found || 2*all[0].covered < len(s.records)) {
		advice += fmt.Sprintf("\nif each of the %d files is one run of a job, give --group-by %s", files, filePathField)
	}
	if found {
		return advice + s.caveat(keys[0], all, files), true
	}
	return advice + fmt.Sprintf("\nfor logs without a request id, give %s --window 1m", s.lasting(all).flag()), false
}

// caveat offers windows where the best key names things that last, or leaves out many records.
func (s *keySurvey) caveat(best candidate, all []candidate, files int) string {
	switch left := len(s.records) - best.covered; {
	case len(s.records) < 100:
	case s.mostlyLasts(best, files):
		return fmt.Sprintf("\nthe sequences of %s span most of these records; split them with --window 1m or --start-pattern REGEX", best.flag())
	case 10*left > len(s.records):
		return fmt.Sprintf("\nto judge the records without a key too, give %s --window 1m", s.lasting(all).flag())
	}
	return ""
}

// mostlyLasts is true if most of a candidate's records are in sequences that span over half of the survey.
func (s *keySurvey) mostlyLasts(c candidate, files int) bool {
	type extent struct {
		first, last int64
		records     int
	}
	with := func(e extent, at int64) extent {
		return extent{min(cmp.Or(e.first, at), at), max(e.last, at), e.records + 1}
	}
	// Places stand in for times, but not across files, which may be of the same hour.
	byPlace := files == 1 && !slices.ContainsFunc(s.records, func(r surveyed) bool { return r.time != 0 })
	var whole extent
	sequences := map[string]extent{}
	for i, key := range c.keys {
		at := s.records[i].time
		if byPlace {
			at = int64(i + 1)
		}
		if key != "" && at != 0 {
			whole, sequences[key] = with(whole, at), with(sequences[key], at)
		}
	}
	lasting := 0
	for _, e := range sequences {
		if e.last-e.first > (whole.last-whole.first)/2 {
			lasting += e.records
		}
	}
	return 2*lasting > whole.records
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

var lastingName = regexp.MustCompile(`(?i)(pod|host|container|service|instance|computer|machine|app|unit)[._ -]?(name)?$`)

// lasting returns the field that best names what wrote the records.
func (s *keySurvey) lasting(all []candidate) candidate {
	best := candidate{field: filePathField}
	for _, c := range all {
		if lastingName.MatchString(c.field) && 10*c.covered >= 9*len(s.records) && c.sequences > best.sequences {
			best = c
		}
	}
	return best
}

// candidates are in order of fit.
func (s *keySurvey) candidates() []candidate {
	all := s.fieldCandidates()
	for _, pattern := range likelyPatterns(s.records) {
		c, find := candidate{pattern: pattern, keys: make([]string, len(s.records))}, mustKeyPattern(pattern)
		for i, record := range s.records {
			c.keys[i] = find.Find(record.line)
		}
		all = append(all, c)
	}
	events := s.events()
	for i := range all {
		all[i].measure(events)
	}
	preferTraces(all)
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(b.fit, a.fit) })
	var distinct []candidate
	for _, c := range all {
		if !slices.ContainsFunc(distinct, c.isSameKey) {
			distinct = append(distinct, c)
		}
	}
	return distinct
}

var traceName, spanName = regexp.MustCompile(`(?i)trace[._ -]?id`), regexp.MustCompile(`(?i)span[._ -]?id`)

// preferTraces puts a trace id before a span id. A span's records may have the
// clearer ends, but they are one service's part of a request.
func preferTraces(all []candidate) {
	for _, span := range all {
		for i, trace := range all {
			if spanName.MatchString(span.field+span.pattern) && traceName.MatchString(trace.field+trace.pattern) && trace.fit > 0 {
				all[i].fit = max(trace.fit, math.Nextafter(span.fit, 2))
			}
		}
	}
}

// isSameKey is true if the two find the same text, or one a piece of the other's.
func (c candidate) isSameKey(other candidate) bool {
	first := slices.IndexFunc(c.keys, func(key string) bool { return key != "" })
	return first < 0 || c.pattern != "" && c.sequences == other.sequences && c.covered == other.covered && other.keys[first] != "" &&
		(strings.Contains(c.keys[first], other.keys[first]) || strings.Contains(other.keys[first], c.keys[first]))
}

func (s *keySurvey) fieldCandidates() (all []candidate) {
	index := map[string]int{}
	for i, record := range s.records {
		for _, f := range record.fields {
			if _, ok := index[f.name]; !ok && len(index) < maxSurveyFields {
				index[f.name] = len(all)
				all = append(all, candidate{field: f.name, keys: make([]string, len(s.records))})
			}
			if at, ok := index[f.name]; ok && all[at].keys[i] == "" && !strings.Contains(f.value, " ") {
				all[at].keys[i] = f.value
			}
		}
	}
	return slices.DeleteFunc(all, func(c candidate) bool { return isUsualField(c.field) })
}

// events returns those that training would find.
func (s *keySurvey) events() []template.ID {
	miner, _ := template.NewMiner(template.Spec{}) // only masks can be wrong
	drafts := make([]template.Draft, len(s.records))
	for i, record := range s.records {
		drafts[i], _ = miner.Add(record.message) // past the limit, the first draft stands in
	}
	_, ids := miner.Freeze()
	events := make([]template.ID, len(drafts))
	for i, draft := range drafts {
		events[i] = ids[draft]
	}
	return events
}

func (c *candidate) measure(events []template.ID) {
	type sequence struct {
		first, last template.ID
		length      int
	}
	sequences, uses := map[string]sequence{}, map[template.ID]int{}
	for i, key := range c.keys {
		if key == "" {
			continue
		}
		s, ok := sequences[key]
		if !ok {
			s.first = events[i]
		}
		sequences[key] = sequence{s.first, events[i], s.length + 1}
		uses[events[i]]++
		c.covered++
	}
	if c.covered == 0 {
		return
	}
	var lengths []int
	firsts, lasts := map[template.ID]int{}, map[template.ID]int{}
	for _, s := range sequences {
		lengths = append(lengths, s.length)
		if s.length > 1 {
			firsts[s.first]++
			lasts[s.last]++
		}
	}
	// For each end: how often the same event is such an end when it occurs elsewhere.
	var marked float64
	for _, ends := range []map[template.ID]int{firsts, lasts} {
		for _, event := range slices.Sorted(maps.Keys(ends)) {
			marked += float64(ends[event]*(ends[event]-1)) / float64(max(uses[event]-1, 1))
		}
	}
	slices.Sort(lengths)
	c.sequences, c.usualLength = len(lengths), lengths[len(lengths)/2]
	// The longest does not count: a date puts nearly every record in one sequence.
	joined := c.covered - c.sequences - (lengths[len(lengths)-1] - 1)
	c.fit = float64(joined) / float64(len(events)) * marked / float64(2*c.sequences)
}

// sample shows what the records hold, for when there is no key to suggest.
func (s *keySurvey) sample() string {
	names := map[string]bool{}
	for _, record := range s.records {
		for _, f := range record.fields {
			names[f.name] = true
		}
	}
	if len(names) > 0 || len(s.records) == 0 || s.records[0].line == "" {
		return listFields(slices.Sorted(maps.Keys(names)))
	}
	return fmt.Sprintf("\nthe first record is %.200q", s.records[0].line)
}

func isUsualField(name string) bool {
	return isAmong(name, logtext.MessageFields) || isAmong(name, logtext.LevelFields) || isAmong(name, logrecord.TimeFields)
}
