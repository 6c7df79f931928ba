package logtext

import (
	"math"
	"strconv"
	"strings"
)

// A Datum is what one value says, apart from where it stands.
type Datum struct {
	Shape Shape
	// Number is in seconds or bytes if it has a unit.
	Number float64
	Unit   Unit
	// Hash is that of a word, or of the words of a phrase without its values.
	Hash uint64
	Tone Tone
}

// A Shape is how a value is written.
type Shape uint8

// The shapes.
const (
	Opaque Shape = iota // an id, a path, a time, a code with digits
	Numeric
	OneWord
	Phrase
)

// A Tone is what a word or a phrase tells of.
type Tone uint8

// The tones. Models store these numbers.
const (
	NoTone Tone = iota
	HarmlessTone
	SuccessTone
	FailureTone
)

// A Unit is what a number measures, going by the letters after it.
type Unit uint8

// The units.
const (
	NoUnit Unit = iota
	Seconds
	Bytes
)

// maxDatumBytes is how much of a phrase is read.
const maxDatumBytes = 400

// Datum reads the text of a figure whose name has some sense.
func (s *Reading) Datum(text string, sense Sense) (d Datum) {
	if first := byteAt(text, 0); classes[first] == digit || first == '-' {
		if d.Number, d.Unit, d.Shape = parseAmount(text); d.Shape == Numeric {
			return d
		}
	}
	text, _, _ = strings.Cut(text[:min(len(text), maxDatumBytes)], "\n")
	switch {
	case s.isWord(text):
		return Datum{Shape: OneWord, Hash: hashOf(text), Tone: s.toneOf(text, sense)}
	case isPhrase(text):
		return s.readPhrase(text, sense)
	}
	return Datum{}
}

func (r *rules) toneOf(word string, sense Sense) Tone {
	roles := r.troubleRoles(word)
	switch {
	case r.isNone(word) && sense == SuccessSense:
		return FailureTone
	case r.isNone(word):
		return HarmlessTone
	case roles.has(failure), sense == FailureSense && !roles.has(success):
		return FailureTone
	case roles.has(success):
		return SuccessTone
	case r.keyHints(word).has(hintHarmless):
		return HarmlessTone
	}
	return NoTone
}

// isNone reports whether a value says that there is nothing: false, none, <nil>.
func (r *rules) isNone(value string) bool {
	return r.lookUp(strings.Trim(value, "<>")).roles.has(denial)
}

// readPhrase leaves out the words that could be names, so that one wording has one hash.
func (r *rules) readPhrase(text string, sense Sense) (d Datum) {
	var before role
	var previous string
	for at := 0; ; {
		start, end, k := r.nextToken(text, at)
		if k == endOfText {
			break
		}
		if _, _, closed := quoteAround(text, at, start); closed > 0 {
			at, before, previous = closed, 0, ""
			continue
		}
		word := text[start:end]
		e := r.lookUpHash(hashWord(text, start, end))
		isName := before.has(nameKey|password|secret) || previous == "for" || previous == "by" || byteAt(text, start-1) == '=' ||
			d.Shape == Phrase && classes[word[0]]&upper != 0 && byteAt(text, start-2) != ':'
		if k == wordToken && (e.roles.has(outcome) || !isName && !e.roles.has(unit|value)) {
			d.Shape, d.Hash = Phrase, Chain(d.Hash, hashWord(text, start, end))
		}
		if denied := before.has(denial); e.roles.has(failure) && !denied || e.roles.has(success) && denied {
			d.Tone = FailureTone
		}
		at, before, previous = end, e.roles, word
	}
	if sense == FailureSense && d.Shape == Phrase {
		d.Tone = FailureTone
	}
	return d
}

// Amount is the number of [Reading.Datum], found faster. It is zero for any other value.
func Amount(text string) float64 {
	number, _, _ := parseAmount(text)
	return number
}

// parseAmount reads 7, -0.25, 1e-05, 12ms, 3 KB and 1m30s.
func parseAmount(text string) (total float64, unit Unit, shape Shape) {
	rest, isNegative := strings.CutPrefix(text, "-")
	for {
		number, size := leadingNumber(rest)
		if size == 0 || len(text) > maxFigureBytes {
			return 0, NoUnit, Opaque
		}
		if size == len(rest) && unit == NoUnit {
			total = number
			break
		}
		if rest[min(size, len(rest)-1)]|0x20 == 'e' && (byteAt(rest, size+1) == '-' || byteAt(rest, size+1) == '+') && isDigits(rest[size+2:]) && len(rest) <= size+len("e-05") {
			exponent, _ := strconv.Atoi(rest[size+1:])
			total = number * math.Pow10(exponent)
			break
		}
		rest = strings.TrimPrefix(rest[size:], " ")
		size = 0
		for size < len(rest) && classes[rest[size]] != digit {
			size++
		}
		scale, named := unitOf(rest[:size])
		if named == NoUnit || unit != NoUnit && named != unit {
			return 0, NoUnit, Opaque
		}
		total, unit, rest = total+number*scale, named, rest[size:]
		if rest == "" {
			break
		}
	}
	if isNegative {
		total = -total
	}
	return total, unit, Numeric
}

func leadingNumber(text string) (number float64, size int) {
	for ; size < len(text) && classes[text[size]] == digit; size++ {
		number = 10*number + float64(text[size]-'0')
	}
	if size == 0 || byteAt(text, size) != '.' || classes[byteAt(text, size+1)] != digit {
		return number, size
	}
	divisor := 1.0
	for size++; size < len(text) && classes[text[size]] == digit; size++ {
		number, divisor = 10*number+float64(text[size]-'0'), 10*divisor
	}
	return number / divisor, size
}

// unitOf returns how many seconds or bytes a unit is. Stored models rely on this table.
func unitOf(word string) (scale float64, unit Unit) {
	switch word {
	case "ns", "nanos", "nanosecond", "nanoseconds", "nsec":
		return 1e-9, Seconds
	case "us", "µs", "μs", "usec", "micros", "microsecond", "microseconds":
		return 1e-6, Seconds
	case "ms", "Ms", "MS", "msec", "msecs", "millis", "millisecond", "milliseconds", "Millis", "Milliseconds", "毫秒", "ミリ秒", "мс":
		return 1e-3, Seconds
	case "s", "sec", "secs", "second", "seconds", "Sec", "Secs", "Seconds", "Sekunden", "秒", "сек":
		return 1, Seconds
	case "m", "min", "mins", "minute", "minutes", "Minutes":
		return 60, Seconds
	case "h", "hr", "hrs", "hour", "hours":
		return 3600, Seconds
	case "B", "byte", "bytes", "Bytes":
		return 1, Bytes
	case "kB", "KB", "kb", "KiB":
		return 1 << 10, Bytes
	case "MB", "mb", "MiB":
		return 1 << 20, Bytes
	case "GB", "gb", "GiB":
		return 1 << 30, Bytes
	}
	return 0, NoUnit
}

// CouldBeCode reports whether a value is short and plain enough for a code, such as 40P01.
func CouldBeCode(text string) bool {
	seen := classOf(text)
	return len(text) <= maxFigureBytes && seen&digit != 0 && seen&(address|wide) == 0 && !strings.ContainsAny(text, " :")
}
