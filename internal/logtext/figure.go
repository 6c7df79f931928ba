package logtext

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Figure is a value that could tell an outcome, depending on what training
// saw in its place: a number, a code, a path or quotation with words in it, or a field.
type Figure struct {
	Place
	// Among is how many numbers its run of values has.
	Among uint8

	// IsWord tells that it was read as a code, which a placeholder may yet take.
	IsWord bool

	// Sense is that of its field's name.
	Sense Sense

	text        string
	key, parent string // of its field, if it has one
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
		s.addFieldFigures(s.named[s.attributes:])
		for i := range s.fields {
			if f := &s.fields[i]; f.key != "" && (isNumber(strings.TrimPrefix(f.value, "-")) || f.roles.has(kindKey)) {
				s.addFigure(Figure{Place: Place{Field: fieldHash(f.parent, f.key), Run: ContextRun}, text: f.value, key: f.key})
			}
		}
	}
	return s.figures
}

// HasAttributes reports whether the message has fields outside its text that could be evidence.
func (s *Reading) HasAttributes() bool { return s.attributes > 0 }

// AttributeFigures returns the figures of the fields outside the text. It needs no [Reading.Sentence],
// and ends the life of any figures that were returned before.
func (s *Reading) AttributeFigures() []Figure {
	s.figures = emptied(s.figures)
	s.addFieldFigures(s.named[:s.attributes])
	return s.figures
}

func (s *Reading) addFieldFigures(fields []field) {
	for i := range fields {
		f := &fields[i]
		// A word of a kind is part of the event.
		if p := f.name.purpose; p == forValue || p == forError || p == forKind && !s.isKind(*f) {
			s.addFigure(Figure{Place: Place{Field: uint32(f.name.meant) | 1, Run: ContextRun}, Sense: f.name.sense, text: f.value, key: f.key, parent: f.parent})
		}
	}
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
	run.isVisitors = s.does(readsFields) && (key.has(dataKey|textKey) || s.requestEnd > 0 && int(sentence.Words[i].start) >= s.requestEnd && !key.has(meaningKey|failure))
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
	isVisitors          bool // a visitor wrote its quotations
}

// scan adds the figures in text[at:]. If coded, its first token is one whatever it looks like.
func (r *figureRun) scan(text string, at int, coded bool) {
	var key string // of the next token, in a printed object
	for ; r.numbers < maxRunFigures; coded = false {
		start, end, k := r.nextToken(text, at)
		if k == endOfText {
			return
		}
		if inside, _, closed := quoteAround(text, at, start); closed > 0 && (isPhrase(inside) || r.isVisitors) {
			if key == "" && !r.isVisitors {
				r.addText(inside)
			}
			at, key = closed, ""
			continue
		}
		if isSigned(text, start) {
			start--
		}
		token := text[start:end]
		number := isNumber(strings.TrimPrefix(token, "-")) && standsAlone(text, start, end)
		if r.does(readsFields) && (k == amountToken || k == integerToken) && key == "" {
			if stop := r.amountEnd(text, start, end); stop > 0 && standsAlone(text, start, stop) {
				token, end, number = text[start:stop], stop, true
			}
		}
		switch {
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

// amountEnd returns where a number with a unit of time or size ends, or 0 if text[start:end] starts none.
func (r *rules) amountEnd(text string, start, end int) int {
	if classes[text[end-1]] == digit {
		from, to, k := r.nextToken(text, end)
		if k != wordToken || from > end+1 {
			return 0
		}
		end = to
	}
	if _, unit, _ := parseAmount(text[start:end]); unit == NoUnit {
		return 0
	}
	return end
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

// Text returns a figure as the message has it. If it has digits that an outline hides,
// it also returns where it is in the message's text: an offset, or else [Nowhere].
func (s *Reading) Text(f Figure) (text string, offset int) {
	if !s.outlined || s.isOutsideText(f.text) || classOf(f.text)&digit == 0 {
		return f.text, NoDigits
	}
	offset, ok := s.origin(f.text)
	if !ok {
		return f.text, Nowhere
	}
	return s.message.Text[offset:][:len(f.text)], offset
}

// Offset returns where a figure is in the message's text, or [Nowhere].
func (s *Reading) Offset(f Figure) int {
	if offset, ok := s.origin(f.text); ok && s.outlined {
		return offset
	}
	return Nowhere
}

// These stand for the offset of a figure.
const (
	// NoDigits is for a figure that is the same in all messages of one outline.
	NoDigits = -1
	// Nowhere is for one that was pieced together.
	Nowhere = -2
)

// Examine notes that the digits of a figure play a part in the result; see outline.go.
func (s *Reading) Examine(f Figure) { s.examine(f.text) }

// Name returns the name of the figure's field or the key that it is assigned to, if a
// model may hold it. It reports false for a name that is itself data, such as a user's.
func (s *Reading) Name(f Figure) (name string, ok bool) {
	const maxShownBytes = 64
	name = f.key
	switch {
	case name == "" && !f.IsText && s.does(readsFields):
		if n := s.neighbours(f); n.equated {
			name = n.label
		}
	case f.parent != "" && !s.lookUp(f.parent).hints.has(hintWrapper):
		name = f.parent + "." + name
	}
	isID := classOf(name)&address != 0 || len(name)-len(strings.Map(dropDigit, name)) > len("p999")-1
	if f.key != "" && s.does(readsFields) && (isID || slices.ContainsFunc(strings.Split(name, "."), isNameOfPerson)) {
		return "", false
	}
	if len(name) > maxShownBytes || strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) || r == utf8.RuneError }) {
		return "", true
	}
	return strings.Clone(name), true
}

func isNameOfPerson(member string) bool { return properNames(member) && !isEnglish(member) }

func dropDigit(r rune) rune {
	if '0' <= r && r <= '9' {
		return -1
	}
	return r
}
