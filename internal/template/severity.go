package template

import (
	_ "embed"
	"slices"
	"strconv"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// Severity is how much trouble an event tells of. Its values are ordered.
type Severity uint8

const (
	// Plain means that nothing tells of trouble.
	Plain Severity = iota
	// Warning is the level WARN, or a word that tells of a failure at a lower level.
	Warning
	// Failure is the level ERROR.
	Failure
	// Fatal is the level FATAL.
	Fatal
)

// An unseen ID has its severity in the two bits below unseenBit.
const (
	severityShift    = 61
	severityBits  ID = 3 << severityShift
)

func unseenID(hash uint64, severity Severity) ID {
	return ID(hash)&^severityBits | ID(severity)<<severityShift | unseenBit
}

// Severity returns how much trouble a known or unseen event tells of, in constant time.
func (v *Vocabulary) Severity(id ID) Severity {
	if !id.Known() {
		return Severity(id & severityBits >> severityShift)
	}
	if id >= ID(len(v.severities)) {
		return Plain
	}
	return v.severities[id]
}

// rateEvents gives a severity to each event that has none yet.
func (v *Vocabulary) rateEvents() {
	rated := len(v.severities)
	for _, name := range v.names[rated:] {
		v.severities = append(v.severities, severityOfText(name))
	}
	for _, p := range v.index.patterns {
		if int(p.event) < rated {
			continue
		}
		severity := max(v.severities[p.event], severityOfLevel(p.level))
		if slices.ContainsFunc(p.words, func(hash uint64) bool { return troubleRoles[hash].has(badStatus) }) {
			severity = max(severity, Warning)
		}
		if name := v.names[p.event]; strings.HasSuffix(name, ellipsis) {
			var space wordSpace
			shown := readWords(name, 0, &space)
			for i, hash := range p.words {
				alone := p.slots[i].most == 0 && (i == 0 || !troubleRoles[p.words[i-1]].has(nothing))
				if alone && troubleRoles[hash].has(failure) && !hasWord(shown.words, hash) {
					severity = max(severity, Warning)
				}
			}
		}
		v.severities[p.event] = severity
	}
}

func severityOfLevel(level Level) Severity { return Severity(max(level, logtext.Info) - logtext.Info) }

func severityOfText(text string) Severity {
	var space wordSpace
	s := readWords(text, 0, &space)
	return s.severity()
}

const (
	failure   role = 1 << iota // tells of a failure
	success                    // tells of one if it is denied
	nothing                    // denies the word beside it
	exitCue                    // any code but zero after it is a failure
	setting                    // with a value after it, it names a limit
	badStatus                  // an HTTP status from 400
)

//go:embed words/failures.txt
var failureWords string

var troubleRoles = func() map[uint64]role {
	roles := map[uint64]role{}
	for r, words := range map[role]string{
		failure: failureWords,
		success: `success successful succeeded ok okay healthy ready valid found exist exists available reachable allowed permitted
			authorized authorised authenticated accepted approved connected responding supported passed enough such`,
		nothing: `no not never without zero false none nil null`,
		exitCue: `exit exited exitcode errcode errorcode retcode returncode rc signal`,
		setting: `timeout backoff`,
	} {
		for word := range strings.FieldsSeq(words) {
			roles[hashWord(word, 0, len(word))] |= r
		}
	}
	for status := 400; status < 600; status++ {
		roles[hashWord(strconv.Itoa(status), 0, len("400"))] = badStatus
	}
	return roles
}()

// severity also reads names, whose values are wildcards.
func (s *sentence) severity() Severity {
	severity := severityOfLevel(s.level)
	for i := range s.len() {
		severity = max(severity, severityOfLevel(s.levelAt(i)))
		if severity == Plain && s.failsAt(i) {
			severity = Warning
		}
	}
	return severity
}

// levelAt returns the level that word i spells in a header that was read as words.
func (s *sentence) levelAt(i int) Level {
	const headerWords = 4
	w, spelling := s.words[i], s.spelling(i)
	before, after := byteAt(s.text, int(w.start)-1), byteAt(s.text, int(w.end))
	if len(spelling) < len("WARN") || !isCapitals(spelling) || before == '=' || before == '"' || before == '\'' || after == '=' {
		return 0
	}
	if i > 0 && keyRoles(s.spelling(i-1)).has(meaningKey) || i >= headerWords && after != ':' && after != ']' {
		return 0
	}
	return lookUpHash(w.hash).level
}

// failsAt reports whether word i tells of a failure.
func (s *sentence) failsAt(i int) bool {
	spelling := s.spelling(i)
	if s.words[i].isCode() {
		return s.isFailureCode(i)
	}
	roles := troubleRolesOf(spelling)
	denied := i > 0 && s.words[i].before.values == 0 && s.lead(i) == " " && troubleRoles[s.words[i-1].hash].has(nothing)
	switch {
	case roles.has(failure):
		return !denied && !s.isNoneAfter(i, roles) && !s.isNoneBefore(i)
	case roles.has(success):
		value := s.assigned(i)
		return denied || strings.EqualFold(value, "false") || strings.EqualFold(value, "no")
	}
	return denied && i > 1 && (strings.EqualFold(s.spelling(i-2), "could") || strings.EqualFold(s.spelling(i-2), "can"))
}

// troubleRolesOf goes by the last part of a name, as in payment.failed, and by
// the first if that is a verb, as in FailedMount. ErrorHandler is no failure.
func troubleRolesOf(word string) role {
	if classOf(word)&wide != 0 {
		for known := range strings.FieldsSeq(failureWords[strings.Index(failureWords, "失敗"):]) {
			if strings.Contains(word, known) {
				return failure
			}
		}
	}
	roles := troubleRoles[hashWord(word, 0, len(word))]
	for rest, last := word, true; rest != "" && roles == 0; last = false {
		var part string
		rest, part = cutLastPart(rest)
		if len(part) > 3 && (last || hasSuffixFold(part, "ed")) {
			roles = troubleRoles[hashWord(part, 0, len(part))]
		}
		if roles.has(success) && hasSuffixFold(rest, "not") {
			return failure
		}
	}
	return roles
}

func (s *sentence) isFailureCode(i int) bool {
	code := s.spelling(i)
	if isHTTPStatus(code) {
		return code[0] >= '4'
	}
	for j := max(0, i-3); j < i && strings.Trim(code, "0") != ""; j++ {
		if troubleRolesOf(s.spelling(j)).has(exitCue) {
			return true
		}
	}
	return false
}

// assigned returns the value in word=value or word: value, and "" if word i has none.
func (s *sentence) assigned(i int) string {
	mark := skipQuote(s.text, int(s.words[i].end))
	if c := byteAt(s.text, mark); c != '=' && c != ':' {
		return ""
	}
	rest := strings.TrimLeft(s.text[mark+1:], ` "'`)
	if strings.HasPrefix(rest, wildcard) || strings.HasPrefix(rest, "[]") {
		return wildcard
	}
	start, end, _ := nextPiece(rest, 0)
	return rest[start:end]
}

// isNoneAfter reports whether what follows takes back a word of failure:
// failed=false, errors: 0, error code 0, timeout=30s.
func (s *sentence) isNoneAfter(i int, roles role) bool {
	value, rest := s.assigned(i), s.text[s.words[i].end:]
	s.digitsMatter = s.digitsMatter || classOf(value) == digit
	switch {
	case roles.has(setting) && (s.words[i+1].before.values > 0 || strings.HasPrefix(rest, " "+wildcard) || value == wildcard):
		return true
	case value == wildcard:
		return isPlural(s.spelling(i)) || byteAt(rest, 0) == '=' || strings.Contains(s.lead(i), ",")
	case value == "":
		return s.spelling(i+1) == "0" || i+2 < s.len() && s.spelling(i+2) == "0"
	}
	alone := !strings.Contains(rest, value+" ") || byteAt(rest, 0) == '='
	return value == "0" || alone && troubleRoles[hashWord(value, 0, len(value))].has(nothing)
}

// isNoneBefore reports whether word i is counted, and not known to be more than zero.
func (s *sentence) isNoneBefore(i int) bool {
	lead := strings.TrimSuffix(s.text[:s.words[i].start], " ")
	count := lead[strings.LastIndexAny(lead, " (")+1:]
	lead = strings.TrimRight(lead[:len(lead)-len(count)], " ")
	s.digitsMatter = s.digitsMatter || classOf(count) == digit
	counted := isPlural(s.spelling(i)) || lead == "" || strings.ContainsAny(lead[len(lead)-1:], ",;:(") || strings.HasSuffix(lead, " and")
	return counted && (count == "0" || count == wildcard && (lead != "" || isPlural(s.spelling(i))))
}

func isPlural(word string) bool { return hasSuffixFold(word, "s") }
