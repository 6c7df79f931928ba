package logtext

import "strings"

// Level is a message's severity. The zero value means that none was given,
// which makes the same event as [Info].
type Level uint8

// The levels are OpenTelemetry's six ranges of severity.
const (
	Trace Level = iota + 1
	Debug
	Info
	Warn
	Error
	Fatal
)

// LevelSpellings starts each level with its usual name. The numbers are those
// of syslog (0 to 7) and pino (10 to 60).
var LevelSpellings = [...]string{
	Trace: "TRACE trc trce verbose vrb finer finest v 10",
	Debug: "DEBUG dbg dbug debu fine d 7 20",
	Info:  "INFO inf information informational notice i 5 6 30",
	Warn:  "WARN wrn warning w 4 40",
	Error: "ERROR err erro eror severe e 3 50",
	Fatal: "FATAL ftl fata critical crit alert emerg emergency panic dpanic f 0 1 2 60",
}

// String returns the level's usual name, or "" if none was given.
func (l Level) String() string {
	if l > Fatal {
		return ""
	}
	name, _, _ := strings.Cut(LevelSpellings[l], " ")
	return name
}

// ParseLevel reads a level's name in any case, its first letter, or its number
// in syslog (0 to 7) or pino (10 to 60). It returns zero for anything else.
func ParseLevel(text string) Level {
	return levelsByHash[hashOf(strings.TrimSpace(text))]
}

var levelsByHash = func() map[uint64]Level {
	levels := map[uint64]Level{}
	for level, spellings := range LevelSpellings {
		for spelling := range strings.FieldsSeq(spellings) {
			levels[hashOf(spelling)] = Level(level)
		}
	}
	return levels
}()

// With joins the levels that one record gives in two places. Info says nothing,
// since it is also what stands in for no level; of the others the graver wins.
func (l Level) With(other Level) Level {
	if other == Info || other > Fatal {
		return l
	}
	return max(l, other)
}

// outranked returns what is left of the level that a record was wrapped in, once
// it is known whether the record gives its own. Platforms call all that a program
// writes to stderr an error, or a warning, so the program's own word counts.
func (r *rules) outranked(outer Level, hasOwn bool) Level {
	if hasOwn && outer != Fatal && outer >= Warn && r.does(readsMoreHeaders) {
		return 0
	}
	return outer
}
