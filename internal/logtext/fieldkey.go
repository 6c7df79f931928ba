package logtext

import (
	"slices"
	"strings"
)

// A field has one name however it was written. These are all the same field:
//
//	{"http":{"status_code":200}}    http.statusCode=200    the attribute http.status_code
//
// and so are err, error.message and exception.message. The name is only a first guess at
// what the field holds. It rules out what is never evidence, and training decides the rest.

// A nameHint is what a list of words/fields.txt says of a word.
type nameHint uint16

const (
	hintWrapper nameHint = 1 << iota
	hintClosed
	hintContent
	hintRequest
	hintOwner
	hintData
	hintKind
	hintStack
	hintError
	hintType
	hintHarmless
	hintTransition
	hintAboutStates
	hintValue
)

var hintHeadings = map[string]nameHint{
	"field:wrapper": hintWrapper, "field:closed": hintClosed, "field:content": hintContent, "field:request": hintRequest,
	"field:owner": hintOwner, "field:data": hintData, "field:kind": hintKind, "field:stack": hintStack, "field:error": hintError,
	"field:type": hintType, "field:harmless": hintHarmless, "field:transition": hintTransition, "field:aboutStates": hintAboutStates,
	"field:value": hintValue,
}

func (h nameHint) has(wanted nameHint) bool { return h&wanted != 0 }

// A purpose is what a field is read for.
type purpose uint8

const (
	unread purpose = iota
	forValue
	forKind    // a word in it is part of the event
	forMessage // only if the record has no other
	forError   // its text is a value, and may name an exception
	forType
	forStack
	forTransition // like forKind, if the word is a state
)

// A Sense is what a name says of the values under it. Models store these numbers.
type Sense uint8

// The senses.
const (
	NoSense      Sense = iota
	OutcomeSense       // status, result
	SuccessSense       // ok, healthy: false is a failure
	FailureSense       // error, failed: anything but false, zero or none is a failure
)

// A scope is what an object means for the fields within it.
type scope uint8

const (
	nested scope = 1 << iota
	closed
	ignored
	owned
	inError
	inRequest
	inEvent
	inDatabase
)

func (s scope) has(wanted scope) bool { return s&wanted != 0 }

// A fieldKey is what the whole name of a field says.
type fieldKey struct {
	// Both hash the name's letters and digits. In the second, all names for an error are one.
	spelled, meant uint64
	purpose        purpose
	sense          Sense
	scope          scope // of its members
	isType         bool  // of an exception, even if it is ignored
}

// A keyCache saves working out the same few names for every record.
type keyCache [512]struct {
	check uint64
	key   fieldKey
}

// keyOf returns the key of a name, which may have dots, within an object.
func (s *Reading) keyOf(within fieldKey, name string) fieldKey {
	check := hashExactly(Chain(s.ignore.salt+uint64(len(name))<<8+uint64(within.scope), within.spelled), name)
	cached := &s.keys[check%uint64(len(s.keys))]
	if cached.check != check {
		for member := range strings.SplitSeq(name, ".") {
			within = s.memberKey(within, member)
		}
		cached.check, cached.key = check, within
	}
	return cached.key
}

func (s *Reading) memberKey(within fieldKey, member string) fieldKey {
	member = strings.Trim(member, "{}")
	word := s.lookUp(member)
	k := fieldKey{spelled: withLetters(within.spelled, member), meant: withLetters(within.meant, member), scope: within.scope&^inEvent | nested}
	if word.hints.has(hintWrapper) && !within.scope.has(nested) {
		if s.ignore.has(k.spelled) {
			within.scope |= ignored
		}
		return fieldKey{scope: within.scope}
	}
	rest, last := cutLastSegment(member)
	switch isText := s.lookUp(last).message != 0; {
	case word.hints.has(hintError) || isText && s.lookUp(rest).hints.has(hintError):
		k.meant, k.purpose, k.scope = withLetters(within.meant, "error"), forError, k.scope|inError
	case isText && rest == "" && within.scope.has(inError):
		k.meant, k.purpose = within.meant, forError
	case word.hints.has(hintStack) || s.lookUp(last).hints.has(hintStack):
		k.purpose = forStack
	case s.lookUp(last).hints.has(hintType) && (rest == "" && within.scope.has(inError) || s.lookUp(rest).hints.has(hintError)):
		k.purpose, k.isType = forType, true
	default:
		k.purpose = s.purposeOf(within.scope, member)
	}
	k.sense, k.scope = s.senseOf(member), k.scope|s.scopeOf(within.scope, member)
	if k.purpose == forError {
		k.sense = FailureSense
	}
	if s.ignore.has(k.spelled) {
		k.scope |= ignored
	}
	if within.scope.has(closed) || k.scope.has(ignored) {
		k.purpose = unread
	}
	return k
}

func (r *rules) purposeOf(within scope, member string) purpose {
	word := r.lookUp(member)
	rest, last := cutLastSegment(member)
	roles, hints := r.keyRoles(member), word.hints|r.lookUp(last).hints
	isTime := rest != "" && strings.EqualFold(last, "time") // response_time
	switch {
	case roles.has(password|secret) || r.secretRoles(member, 0, len(member)) != 0:
		return unread
	case within.has(owned) && !roles.has(meaningKey|codeCue) && !isTime && !strings.EqualFold(member, "duration"):
		return unread
	case word.roles.has(kindKey) && (!within.has(nested) || within.has(inEvent)), within.has(inEvent) && (member == "name" || member == "id"):
		return forKind
	case hints.has(hintKind) && (rest == "" || len(last) > len("op")) && !within.has(owned):
		return forKind
	case word.hints.has(hintTransition):
		return forTransition
	case r.scopeOf(within, member).has(closed) && !roles.has(meaningKey|codeCue), isHeaderName(member):
		return unread
	case word.message != 0 && !within.has(nested):
		return forMessage
	case isTime, word.roles.has(kindKey), hints.has(hintValue):
		return forValue
	case hints.has(hintData), roles.has(nameKey | contextKey | dataKey | textKey | levelKey), strings.EqualFold(last, "key"), member == "" || member[0] == '_' || member[0] == '@':
		return unread
	}
	return forValue
}

// isHeaderName knows a header that a logger has made a field of its own: x-debug, http_x_tenant.
func isHeaderName(name string) bool {
	return slices.ContainsFunc([]string{"x-", "x_", "http_x_", "header_", "cookie_", "arg_"}, func(prefix string) bool {
		return len(name) > len(prefix) && strings.EqualFold(name[:len(prefix)], prefix)
	})
}

func (r *rules) scopeOf(within scope, member string) (s scope) {
	_, last := cutLastSegment(member)
	hints := r.lookUp(member).hints
	switch {
	case member == "db":
		return inDatabase
	case member == "event" && !within.has(nested):
		return inEvent
	case within.has(inDatabase) && (member == "query" || member == "client"): // db.query.duration
		return 0
	case hints.has(hintRequest):
		return inRequest
	case (hints | r.lookUp(last).hints&hintClosed).has(hintClosed), hints.has(hintContent) && within.has(inRequest), r.keyRoles(member).has(password | secret):
		return closed
	case hints.has(hintOwner):
		return owned
	}
	return 0
}

// senseOf goes by the name's last segment, and by any other that is a verb.
func (r *rules) senseOf(name string) Sense {
	trouble := r.troubleRoles(name)
	switch {
	case trouble.has(limit) || namesLimit(name):
		return NoSense
	case trouble.has(failure):
		return FailureSense
	case trouble.has(success), r.keyRoles(name).has(success):
		return SuccessSense
	case r.keyRoles(name).has(meaningKey|codeCue) && !r.keyHints(name).has(hintKind):
		return OutcomeSense
	}
	return NoSense
}

func (r *rules) keyHints(name string) nameHint {
	_, last := cutLastSegment(name)
	return r.lookUp(name).hints | r.lookUp(last).hints
}

func namesLimit(name string) bool {
	return anySegment(name, func(segment string) bool {
		return strings.EqualFold(segment, "max") || strings.EqualFold(segment, "min") || strings.EqualFold(segment, "limit")
	})
}

// withLetters adds a name to a hash, whatever its case and its separators.
func withLetters(hash uint64, name string) uint64 {
	for i := range len(name) {
		if c := name[i]; classes[c]&(letter|digit) != 0 {
			hash = Chain(hash, uint64(c|0x20))
		} else if c >= 0x80 {
			hash = Chain(hash, uint64(c))
		}
	}
	return hash
}
