package logtext

import "strings"

// A Use is what a figure seems to be for, going by the words around it. It only
// limits what training may conclude: a port that was always 200 tells no status.
// Models store these numbers.
type Use uint8

const (
	// Harmless is a setting, a name or a position: port 8080, shard 0.
	Harmless Use = iota
	// Measure is a size or a time: 512 bytes.
	Measure
	// Unlabelled has no word beside it, as in the columns of an access log.
	Unlabelled
	// Unexplained has a word or an arrow before it that says little: Sent 200.
	Unexplained
	// Quantity is counted or named: 0 retries, depth=0.
	Quantity
	// FailureCount counts what went wrong: 0 errors.
	FailureCount
	// Flag says whether something went well: success=1.
	Flag
	// Code is announced as one: Status: 0x0, event_id=4624.
	Code
	// Path is a path or a URL.
	Path
	// Quotation is quoted text.
	Quotation

	// Format 3 added the rest.

	// Duration is named as one: took 12ms, rt=0.002.
	Duration
	// Timespan has a unit of time and no such name, so it may be a setting: retrying in 5s.
	Timespan
	// Size is a count or a size by its name or unit: rows=7, 512 bytes.
	Size

	// LastUse is the greatest of them.
	LastUse = Size
)

// Like those of english.go, these lists only guide training.
var (
	settingWords = wordSet(`port version ver v rev revision build release id uid gid pid ppid tid limit max maximum min minimum threshold
		timeout ttl interval period delay offset index idx page partition shard replica node worker core cpu gpu thread slot rank epoch
		term generation seq sequence line column row year month day hour minute priority prio level weight temperature temp lat lon
		latitude longitude delta diff balance drift skew zone db database disk device channel instance pod host server user tenant
		mode step phase stage op method fd flags position pos number num no quota capacity concurrency parallelism batch skip start
		端口 版本 编号 ポート バージョン`)
	measureWords = wordSet(`size bytes length len duration took elapsed latency time ms millis seconds sec secs us ns age uptime lag wait
		amount price cost fee tax discount total memory mem heap kb mb gb 大小 耗时 金额 サイズ`)
	durationWords = wordSet(`duration dur took take takes taken elapsed latency rt rtt urt uct uht ttfb time times runtime wait waited
		delay delays lag spent cost tat dauer latenz duree durée duracion duración 耗时 用时 所要時間`)
	sizeWords = wordSet(`size bytes length len count total rows items records results entries hits num n memory mem heap kb mb gb
		大小 数量 サイズ`)
	// What these measure changes without anything being wrong.
	driftingWords = wordSet(`age uptime remaining left expires expiry every sleep sleeping backoff after since until deadline
		amount price fee tax discount subtotal score ratio rate risk percent pct load usage utilization probability confidence`)
	timeLeads     = wordSet(`in for after to of`)
	quantityLeads = wordSet(`to of at by from than`)
)

// Use judges a figure of the sentence that was read.
func (s *Reading) Use(f Figure) Use {
	if f.IsText {
		if isPhrase(f.text) && strings.IndexByte(f.text, ' ') >= 0 || classOf(f.text)&address == 0 {
			return Quotation
		}
		return Path
	}
	n := s.neighbours(f)
	if use, ok := s.useOfAmount(f, n); ok {
		return use
	}
	key := s.keyRoles(n.label)
	_, last := cutLastSegment(n.label)
	// A field's use must not depend on which of its values came first.
	isField := f.Run == ContextRun && s.does(readsFields)
	isDecimal := strings.Contains(f.text, ".") && !isField
	switch {
	case s.secretRoles(n.label, 0, len(n.label)) != 0:
		return Harmless
	case n.failuresFollow && isPlural(n.next):
		return FailureCount
	case key.has(kindKey) && !isDecimal:
		return Code
	case !isNumber(strings.TrimPrefix(f.text, "-")) && !key.has(codeCue) && !isField, namesSetting(n.label), key.has(dataKey | contextKey | nameKey):
		return Harmless
	case s.lookUp(n.next).roles.has(unit), measureWords(n.label), measureWords(last):
		return Measure
	case key.has(codeCue) && !isDecimal && !isPlural(n.next):
		return Code
	case n.failuresFollow, s.lookUp(n.label).roles.has(failure), anySegment(n.label, func(segment string) bool { return s.lookUp(segment).roles.has(failure) }):
		return FailureCount
	case isDecimal && s.does(readsFields) && n.equated:
		return Unexplained
	case isDecimal && s.does(readsFields) && n.label == "" && !n.counted:
		return Unlabelled
	case isDecimal:
		return Harmless
	case n.assigned && key.has(success|meaningKey|outcome):
		return Flag
	case s.does(readsFields) && (n.counted && isPluralNoun(n.next) || n.assigned && (sizeWords(last) || isPluralNoun(strings.ToLower(last)))):
		return Size
	case isField:
		return Unexplained
	case n.counted, quantityLeads(n.label), n.assigned && (lookOf(n.label) <= LooksIdentifier && len(n.label) > 2 || n.label == "数量"):
		return Quantity
	case n.label == "" && !n.pointed:
		return Unlabelled
	}
	return Unexplained
}

func namesSetting(label string) bool {
	_, last := cutLastSegment(label)
	return settingWords(label) || settingWords(last) || namesLimit(label)
}

// useOfAmount knows durations and sizes by their units and names.
func (s *Reading) useOfAmount(f Figure, n neighbours) (use Use, ok bool) {
	if !s.does(readsFields) || s.secretRoles(n.label, 0, len(n.label)) != 0 {
		return 0, false
	}
	_, unit, shape := parseAmount(f.text)
	stem, scale := cutTimeUnit(n.label)
	_, last := cutLastSegment(stem)
	isTime := unit == Seconds || scale > 0
	isNamed := durationWords(stem) || durationWords(last) || isTime && anySegment(stem, durationWords)
	switch {
	case shape != Numeric && f.Run != ContextRun:
		return 0, false
	case driftingWords(n.verb), isSettingOfTime(n.verb), (driftingWords(last) || driftingWords(n.next)) && (!strings.EqualFold(last, "after") || !isTime):
		return Measure, true
	case isNamed && unit != Bytes && (isTime || !strings.EqualFold(last, "cost") && !strings.EqualFold(last, "times")) && !namesLimit(stem) && !anySegment(stem, isSettingOfTime):
		return Duration, true
	case unit == NoUnit && !isTime:
		return Size, measureWords(last) && sizeWords(last) && !namesSetting(stem) && !anySegment(stem, isSettingOfTime)
	case anySegment(stem, isSettingOfTime) || namesLimit(stem):
		return Harmless, true
	case isTime:
		return Timespan, true
	}
	return Size, true
}

var isSettingOfTime = wordSet(`timeout ttl interval period threshold retry retrying reconnecting again backoff window budget offset skew drift quota capacity
	pool batch page start end created updated`)

// cutTimeUnit parts duration_ms into its stem and the seconds in its unit. Those are zero if it has none.
func cutTimeUnit(name string) (stem string, scale float64) {
	stem, last := cutLastSegment(name)
	scale, unit := unitOf(strings.ToLower(last))
	if unit != Seconds || stem == "" && len(last) == 1 || last == "min" || last == "m" || last == "h" {
		return name, 0
	}
	return stem, scale
}

// NamedUnit returns how many seconds the unit is that a name ends in, or zero.
func NamedUnit(name string) float64 {
	_, scale := cutTimeUnit(name)
	return scale
}

// SenseOf returns what the name of a figure, or the word before it, says.
func (s *Reading) SenseOf(f Figure) Sense {
	if f.Run == ContextRun && s.does(readsFields) || f.IsText {
		return f.Sense
	}
	return s.senseOf(s.neighbours(f).label)
}

func anySegment(name string, test func(segment string) bool) bool {
	for rest, segment := cutLastSegment(name); segment != ""; rest, segment = cutLastSegment(rest) {
		if test(segment) {
			return true
		}
	}
	return false
}

// neighbours are what stands directly around a figure.
type neighbours struct {
	label, next    string
	verb           string // before a label that is a preposition: expires in 7
	assigned       bool   // label=7
	equated        bool   // the same, with an equals sign
	pointed        bool   // -> 7
	counted        bool   // 7 rows
	failuresFollow bool   // 7 tests failed
}

// orParent also takes the member before the last if that is only a unit: duration.ms.
func (n neighbours) orParent(f Figure) neighbours {
	if _, unit := unitOf(n.label); unit != NoUnit {
		n.label = f.parent + "." + f.key
	}
	return n
}

func (s *Reading) neighbours(f Figure) (n neighbours) {
	if f.key != "" {
		return neighbours{label: f.key[strings.LastIndexByte(f.key, '.')+1:], assigned: true}.orParent(f)
	}
	sentence, i := &s.sentence, int(f.Run)
	var before, after string
	from := sentence.runStart(i)
	run := sentence.text[sentence.leadStart(from):sentence.Words[i].start]
	if offset, ok := offsetIn(run, f.text); ok {
		before, after = run[:offset], run[offset+len(f.text):]
	} else if offset, ok := offsetIn(s.leadingValues, f.text); ok {
		after = s.leadingValues[offset+len(f.text):] + sentence.lead(0)
	}
	n.pointed = strings.HasSuffix(before, "> ") || strings.HasSuffix(before, " = ")
	if i > 0 && strings.Trim(before, ` =:："'([`) == "" {
		n.label, n.assigned = sentence.Spelling(sentence.label(from)), strings.ContainsAny(before, "=:：")
		if label := sentence.label(from); label > 0 && sentence.Words[label].Before.Count == 0 && timeLeads(n.label) {
			n.verb = sentence.Spelling(label - 1)
		}
		n.equated = strings.HasPrefix(before, "=")
		if label := sentence.label(from); label > 0 && sentence.Words[label-1].roles.has(dataKey) && sentence.lead(label) == " " && strings.EqualFold(n.label, "code") {
			n.label = sentence.Spelling(label - 1) // zip code
		}
	}
	if start, end, k := s.nextToken(after, 0); k == wordToken && start <= 1 {
		n.next = after[start:end] // a unit
	}
	if strings.Trim(after, " %") != "" || i == sentence.Len() || byteAt(sentence.text, int(sentence.Words[i].end)) == '=' {
		n.counted = strings.HasPrefix(after, "%")
		return n
	}
	n.next = sentence.Spelling(i)
	n.counted = after != " " || n.next == "of" || isPluralNoun(n.next)
	for j := i; j < min(i+2, sentence.Len()) && (j == i || sentence.lead(j) == " " || sentence.lead(j) == "") && !n.assigned; j++ {
		n.counted = n.counted || isPluralNoun(sentence.Spelling(j))
		n.failuresFollow = n.failuresFollow || sentence.Words[j].roles.has(failure) && byteAt(sentence.text, int(sentence.Words[j].end)) != ':'
	}
	return n
}
