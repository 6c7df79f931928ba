package template

import (
	_ "embed"
	"strings"
)

// A role is what the lexicon knows about a word. The lexicon decides how
// messages are read; see formatVersion before changing it.
type role uint16

const (
	outcome    role = 1 << iota // tells how something went, so it is never a value
	value                       // a value although it is spelled like a word
	unit                        // part of the value that it follows
	ending                      // makes a dotted name a host or a file
	contextKey                  // names a field that says where or when, not what
	meaningKey                  // names a field that says what happened
	nameKey                     // names a field that holds a person or a machine
	levelKey                    // names the field that holds the level
	codeCue                     // a short number after it is a status code
	httpCue                     // a number after it is a code if it is an HTTP status
	httpMethod                  // in capitals, an HTTP status may follow
	filler                      // may stand between a cue and its code
	plainLevel                  // is a level after a time even with nothing to mark it
	stream                      // starts a container runtime's line
	code                        // not in the lexicon: a number that is read as a word
)

//go:embed words/outcomes.txt
var outcomeWords string

var wordsByRole = map[role]string{
	outcome: outcomeWords,
	value: `jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july august
		september october november december mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday
		thursday friday saturday sunday localhost`,
	unit: `ns us µs μs ms s m h sec secs second seconds millis millisecond milliseconds micros microsecond microseconds
		nanos nanosecond nanoseconds msec msecs usec min mins minute minutes hr hrs hour hours day days week weeks
		b byte bytes kb mb gb tb kib mib gib tib bps kbps mbps gbps
		am pm z utc gmt est edt cst cdt mst mdt pst pdt cet cest eet eest wet bst ist jst kst hkt sgt msk aest aedt nzst nzdt`,
	ending: `com org net edu gov mil int biz info app dev cloud tech xyz site local localdomain internal lan corp home
		intranet svc cluster example test invalid arpa
		txt log csv tsv json jsonl xml yaml yml toml ini cfg conf properties html htm css pdf doc docx xls xlsx ppt pptx
		png jpg jpeg gif svg webp mov avi wav zip tar tgz jar war exe dll bin dat tmp bak sql pem crt sock pid
		java cpp php tsx jsx parquet avro`,
	contextKey: `ts time timestamp datetime pid tid thread thread_id threadid thread_name logger caller req rid reqid req_id
		requestid request_id request-id x-request-id trace traceid trace_id span spanid span_id correlationid correlation_id`,
	meaningKey: `status state result outcome verdict decision disposition resolution error err exception failure reason cause
		code rc errno signal success health action event op operation command cmd syscall phase step mode method
		answer response reply access permission condition conclusion`,
	nameKey: `user username login account owner customer tenant member author sender recipient principal actor email
		host hostname node server peer client machine pod name id uid benutzer usuario utilisateur пользователь Пользователь 用户`,
	levelKey:   `level lvl loglevel log_level log.level levelname level_name severity severitytext severity_text @l @level`,
	codeCue:    `status code statuscode exitcode errcode errorcode retcode returncode rc ret return retval result exit exited errno error err signal`,
	httpCue:    `http https response resp responded responding replied reply answered returned returning returns completed finished done failed got upstream`,
	httpMethod: `get head post put patch delete options`,
	filler:     `with is was of value`,
	plainLevel: `trace debug info warn warning error fatal`,
	stream:     `stdout stderr`,
}

// messageKeys name the field that holds a structured record's message, best first.
const messageKeys = `msg message @message @mt @m short_message log body textpayload content text event`

type entry struct {
	hash    uint64
	roles   role
	level   Level // the level that the word spells
	message uint8 // its rank among messageKeys, from 1
}

// lexicon is an open-addressed table, sparse so that most words miss at once.
var lexicon [1 << 13]entry

func init() {
	define := func(word string) *entry {
		hash := hashWord(word, 0, len(word))
		e := lookUpHash(hash)
		e.hash = hash
		return e
	}
	for role, words := range wordsByRole {
		for word := range strings.FieldsSeq(words) {
			define(word).roles |= role
		}
	}
	for level, words := range levelSpellings {
		for word := range strings.FieldsSeq(words) {
			define(word).level = Level(level)
		}
	}
	for rank, word := range strings.Fields(messageKeys) {
		define(word).message = uint8(rank + 1)
	}
}

// lookUpHash returns a word's entry, which is empty if the lexicon lacks it.
func lookUpHash(hash uint64) *entry {
	for i := hash; ; i++ {
		if e := &lexicon[i%uint64(len(lexicon))]; e.hash == hash || e.hash == 0 {
			return e
		}
	}
}

func lookUp(word string) *entry { return lookUpHash(hashWord(word, 0, len(word))) }

func (r role) has(wanted role) bool { return r&wanted != 0 }

// lastPart returns where the last part of a name such as http.status_code or
// exitCode starts.
func lastPart(name string) int {
	i := len(name)
	for i > 0 && classes[name[i-1]]&lower != 0 {
		i--
	}
	if i < len(name) && i > 0 && classes[name[i-1]]&upper != 0 {
		return i - 1
	}
	if i == len(name) {
		for i > 0 && classes[name[i-1]]&upper != 0 {
			i--
		}
	}
	return i
}

// cutLastPart splits a name into its last part and what stands before it. The
// part is "" when the name does not end in an ASCII letter.
func cutLastPart(name string) (rest, part string) {
	i := lastPart(name)
	rest, part = name[:i], name[i:]
	for rest != "" && classes[rest[len(rest)-1]]&letter == 0 {
		rest = rest[:len(rest)-1]
	}
	return rest, part
}

// keyRoles returns the roles of a name and of its last part.
func keyRoles(name string) role {
	roles := lookUp(name).roles
	if i := lastPart(name); i > 0 {
		roles |= lookUp(name[i:]).roles
	}
	return roles
}

// isOutcomePart reports whether name[start:end] is an outcome word. Short ones
// need punctuation before them, since random ids spell "No" and "Up" by chance.
func isOutcomePart(name string, start, end int) bool {
	if end-start < 4 && (start > 0 && classes[name[start-1]]&joiner == 0 || end < len(name) && classes[name[end]]&joiner == 0) {
		return false
	}
	return lookUpHash(hashWord(name, start, end)).roles.has(outcome)
}

// tellsOutcome reports whether a word, or a part of it as in conn_closing or
// PaymentFailed, is an outcome word.
func tellsOutcome(word string) bool {
	for rest := word; rest != ""; {
		end := len(rest)
		var part string
		if rest, part = cutLastPart(rest); isOutcomePart(word, end-len(part), end) {
			return true
		}
	}
	return false
}

// isParticiple reports whether a word ends as outcomes do that the lexicon lacks.
func isParticiple(word string) bool {
	return len(word) >= 6 && (hasSuffixFold(word, "ed") || len(word) >= 7 && hasSuffixFold(word, "ing")) && isPronounceable(word)
}

// isPronounceable tells most random letters from English.
func isPronounceable(word string) bool {
	consonants := 0
	for i := range len(word) {
		c := word[i] | 0x20
		if consonants++; classes[c]&letter == 0 || strings.IndexByte("aeiouy", c) >= 0 {
			consonants = 0
		}
		badStart := i == 1 && consonants == 2 && word[0]|0x20 != 's' && strings.IndexByte("hlrw", c) < 0
		if consonants > 4 || badStart || c == 'q' && byteAt(word, i+1)|0x20 != 'u' || c == 'j' && consonants > 2 {
			return false
		}
	}
	return true
}

func hasSuffixFold(s, suffix string) bool {
	return len(s) >= len(suffix) && strings.EqualFold(s[len(s)-len(suffix):], suffix)
}
