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
	key := s.keyRoles(n.label)
	_, last := cutLastSegment(n.label)
	isDecimal := strings.Contains(f.text, ".")
	switch {
	case s.secretRoles(n.label, 0, len(n.label)) != 0:
		return Harmless
	case n.failuresFollow && isPlural(n.next):
		return FailureCount
	case key.has(kindKey) && !isDecimal:
		return Code
	case !isNumber(strings.TrimPrefix(f.text, "-")) && !key.has(codeCue), settingWords(n.label), settingWords(last), key.has(dataKey | contextKey | nameKey),
		anySegment(n.label, func(segment string) bool { return segment == "max" || segment == "min" || segment == "limit" }):
		return Harmless
	case s.lookUp(n.next).roles.has(unit), measureWords(n.label), measureWords(last):
		return Measure
	case key.has(codeCue) && !isDecimal && !isPlural(n.next):
		return Code
	case n.failuresFollow, s.lookUp(n.label).roles.has(failure), anySegment(n.label, func(segment string) bool { return s.lookUp(segment).roles.has(failure) }):
		return FailureCount
	case isDecimal:
		return Harmless
	case n.assigned && key.has(success|meaningKey|outcome):
		return Flag
	case n.counted, quantityLeads(n.label), n.assigned && (lookOf(n.label) <= LooksIdentifier && len(n.label) > 2 || n.label == "数量"):
		return Quantity
	case n.label == "" && !n.pointed:
		return Unlabelled
	}
	return Unexplained
}

func anySegment(name string, test func(segment string) bool) bool {
	for rest, segment := cutLastSegment(name); segment != ""; rest, segment = cutLastSegment(rest) {
		if test(strings.ToLower(segment)) {
			return true
		}
	}
	return false
}

// neighbours are what stands directly around a figure.
type neighbours struct {
	label, next    string
	assigned       bool // label=7
	pointed        bool // -> 7
	counted        bool // 7 rows
	failuresFollow bool // 7 tests failed
}

func (s *Reading) neighbours(f Figure) (n neighbours) {
	if f.key != "" {
		return neighbours{label: f.key, assigned: true}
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
