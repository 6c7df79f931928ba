package logtext

import (
	"slices"
	"strings"
)

// A Figure is a value that could tell an outcome, depending on what training
// saw in its place: a number, a code, or a path or quotation with words in it.
type Figure struct {
	Place
	// Among is how many numbers its run of values has.
	Among uint8

	// IsWord tells that it was read as a code, which a placeholder may yet take.
	IsWord bool

	text string
	key  string // of its field, if it has one
}

// A Place tells a figure from the others of its sentence.
type Place struct {
	// Field is a hash of the figure's key if that is no word of the sentence, and else zero.
	Field uint32
	// Run is the next word that is no code, or [ContextRun].
	Run uint8
	// Ordinal counts the numbers or the texts of a run. The first run counts from its end,
	// since it starts in the header.
	Ordinal uint8
	IsText  bool
}

const (
	// ContextRun stands for the fields beside a structured record's message.
	ContextRun = 63
	// AllRuns is the set of all runs.
	AllRuns WordSet = 1<<64 - 1

	maxRunFigures  = 16
	maxFigures     = 128
	maxFigureBytes = 24
)

// Figures returns the figures in some runs of the sentence that was read.
func (s *Reading) Figures(runs WordSet) []Figure {
	s.figures = emptied(s.figures)
	if !s.does(readsFigures) {
		return nil
	}
	for i, w := range s.sentence.Words {
		if runs.Has(i) && !w.code && (w.Before.Count > 0 || i == 0 || s.words[i-1].code) {
			s.addRun(i)
		}
	}
	if runs.Has(ContextRun) {
		for i := range s.fields {
			if f := &s.fields[i]; f.key != "" && (isNumber(strings.TrimPrefix(f.value, "-")) || f.roles.has(kindKey)) {
				s.addFigure(Figure{Place: Place{Field: fieldHash(f.parent, f.key), Run: ContextRun}, text: f.value, key: f.key})
			}
		}
	}
	return s.figures
}

func fieldHash(parent, key string) uint32 { return uint32(Chain(hashOf(parent), hashOf(key))) | 1 }

func (s *Reading) addFigure(f Figure) {
	if len(s.figures) < maxFigures && f.Ordinal < maxRunFigures {
		s.figures = append(s.figures, f)
	}
}

// addRun adds the figures that stand before word i.
func (s *Reading) addRun(i int) {
	first, sentence := len(s.figures), &s.sentence
	run := figureRun{Reading: s, run: uint8(i)}
	if i == 0 {
		run.scan(s.leadingValues, 0, false)
	}
	key, from := role(0), sentence.runStart(i)
	if from > 0 {
		key = s.labelRoles(from)
	}
	if !key.has(password | secret) {
		run.scan(sentence.text[:sentence.Words[i].start], sentence.leadStart(from), key.has(codeCue|kindKey|meaningKey))
	}
	for j := first; j < len(s.figures); j++ {
		switch f := &s.figures[j]; {
		case f.IsText || f.Field != 0:
		case i == 0:
			f.Ordinal = run.numbers - 1 - f.Ordinal
		default:
			offset, _ := offsetIn(sentence.text, f.text)
			f.Among, f.IsWord = run.numbers, slices.ContainsFunc(sentence.Words[from:i], func(w Word) bool { return int(w.start) == offset })
		}
	}
}

// runStart returns the first of the codes that directly precede word i, or i.
func (s *Sentence) runStart(i int) int {
	for i > 0 && s.Words[i-1].code {
		i--
	}
	return i
}

// label returns the word that announces the run before word i: "code" in "code is 7".
func (s *Sentence) label(i int) int {
	if i > 1 && s.Words[i-1].roles.has(filler) && s.Words[i-1].Before.Count == 0 {
		return i - 2
	}
	return i - 1
}

func (s *Reading) labelRoles(i int) role {
	label := s.words[s.sentence.label(i)]
	text := s.sentence.text
	return s.keyRoles(text[label.start:label.end]) | s.secretRoles(text, int(label.start), int(label.end))
}

type figureRun struct {
	*Reading
	run, numbers, texts uint8
}

// scan adds the figures in text[at:]. If coded, its first token is one whatever it looks like.
func (r *figureRun) scan(text string, at int, coded bool) {
	var key string // of the next token, in a printed object
	for ; r.numbers < maxRunFigures; coded = false {
		start, end, k := r.nextToken(text, at)
		if k == endOfText {
			return
		}
		if inside, _, closed := quoteAround(text, at, start); closed > 0 && isPhrase(inside) {
			if key == "" {
				r.addText(inside)
			}
			at, key = closed, ""
			continue
		}
		if isSigned(text, start) {
			start--
		}
		token := text[start:end]
		switch number := isNumber(strings.TrimPrefix(token, "-")) && standsAlone(text, start, end); {
		case number && key != "":
			if r.troubleRoles(key).has(failure | success) {
				r.addFigure(Figure{Place: Place{Field: fieldHash("", key), Run: r.run}, text: token, key: key})
			}
		case number, coded && k != wordToken && len(token) <= maxFigureBytes && classOf(token)&address == 0 && standsAlone(text, start, end):
			r.addFigure(Figure{Place: Place{Run: r.run, Ordinal: r.numbers}, text: token})
			r.numbers++
		case k == idToken && classOf(token)&(address|letter) > address:
			r.addText(token)
		}
		at, key = end, ""
		if mark := byteAt(text, skipQuote(text, end)); k == wordToken && (mark == '=' || mark == ':') {
			key = token
		}
	}
}

func (r *figureRun) addText(text string) {
	r.addFigure(Figure{Place: Place{Run: r.run, Ordinal: r.texts, IsText: true}, text: text})
	r.texts = min(r.texts+1, maxRunFigures)
}

// isNumber takes 7, 0.25 and 0x1F. It goes by the shape alone.
func isNumber(token string) bool {
	if token == "" || classes[token[0]] != digit || len(token) > maxFigureBytes {
		return false
	}
	if byteAt(token, 1)|0x20 == 'x' {
		return classOf(token[2:])&^(letter|digit) == 0
	}
	whole, fraction, isDecimal := strings.Cut(token, ".")
	return isDigits(whole) && (!isDecimal || isDigits(fraction)) && strings.IndexByte(token, ' ') < 0
}

func isSigned(text string, start int) bool {
	return byteAt(text, start-1) == '-' && classes[text[start]] == digit && (start == 1 || strings.IndexByte(" =:([", text[start-2]) >= 0)
}

// standsAlone reports whether a number is no part of a time, an address, a list or a longer number.
func standsAlone(text string, start, end int) bool {
	before, after := byteAt(text, start-1), byteAt(text, end)
	joinsLeft := (before == ':' || before == ',') && classes[byteAt(text, start-2)] == digit || before == '+' || before == '#'
	isPort := before == ':' && end-start > 1 && strings.ContainsAny(text[strings.LastIndexAny(text[:start], " \"")+1:start], "./]")
	isListed := after == ',' && before == '[' || strings.HasSuffix(text[:start], ", ") && classes[byteAt(text, start-3)] == digit && (after == ',' || after == ']')
	return !joinsLeft && !isListed && !isPort && (after != ':' || classes[byteAt(text, end+1)] != digit)
}

// HasNegative reports whether one of the figures may be below zero, faster than finding them.
func (s *Reading) HasNegative() bool {
	for text, at := s.sentence.text, 0; ; {
		i := strings.IndexByte(text[at:], '-')
		at += i + 1
		if i < 0 || at == len(text) {
			break
		}
		if isSigned(text, at) {
			return true
		}
	}
	for i := range s.fields {
		if s.fields[i].value[0] == '-' {
			return true
		}
	}
	return false
}

// IsNegative reports whether the figure is a whole number below zero.
func (f Figure) IsNegative() bool { return f.text[0] == '-' && isDigits(f.text[1:]) }

// Key returns the name of the figure's field if no word of the sentence names it.
func (f Figure) Key() string { return f.key }

// Spelling returns a figure that is no text, as the message has it.
func (s *Reading) Spelling(f Figure) string { return s.examine(f.text) }

// A Gist is what the words of a path or a quotation say.
type Gist struct {
	// Outcome is the hash of its first word of failure, else of its last outcome word, else zero.
	Outcome uint64
	Fails   bool
	// Words is a hash of all its words.
	Words uint64
}

// Gist reads a figure that is a text.
func (s *Reading) Gist(f Figure) (g Gist) {
	text := f.text
	for start, end := 0, 0; start < len(text); start = max(end, start+1) {
		end = start
		for end < len(text) && classes[text[end]]&(letter|digit) != 0 {
			end++
		}
		if text[start] >= 0x80 {
			end = s.knownWordEnd(text, start)
			g.Words = Chain(g.Words, uint64(text[start]))
		}
		if end == start || classOf(text[start:end])&digit != 0 {
			continue
		}
		e := s.lookUpHash(hashWord(text, start, end))
		g.Words = Chain(g.Words, hashWord(text, start, end))
		if e.roles.has(outcome) && !g.Fails && byteAt(text, end) != '=' && (end-start > len("on") || e.roles.has(success)) {
			g.Outcome, g.Fails = e.hash, e.roles.has(failure)
		}
	}
	return g
}

// OutcomeWord returns the first outcome word whose hash passes a test, or "".
func (r Reader) OutcomeWord(matches func(hash uint64) bool) string {
	for _, list := range r.lists {
		for word := range strings.FieldsSeq(list.words) {
			if hash := hashOf(word); matches(hash) && r.lookUpHash(hash).roles.has(outcome) {
				return word
			}
		}
	}
	return ""
}
