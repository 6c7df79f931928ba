package logtext

import (
	"cmp"
	"slices"
	"strings"
)

// A record's fields are values, which make no new event. Only two things in them are added
// to the sentence: an exception, and a word that says which kind of record this is.
//
//	{"msg":"call done","method":"GET","status":502,"ms":3,"err":"connect ECONNREFUSED"}
//	becomes  call done ECONNREFUSED method=GET
//
// A record with no message takes its first phrase for one. Failing that and a kind,
// it is known by the fields that hold a plain word, and last by the names of its fields.

// maxKindFields is how many fields may be part of an event.
const maxKindFields = 6

// readAttributes gathers the fields that the message has outside its text.
func (s *Reading) readAttributes() {
	for name, value := range s.message.Fields.All() {
		key := s.keyOf(fieldKey{}, name)
		s.exception.hasTypeField = s.exception.hasTypeField || key.isType
		if key.purpose != unread && len(s.named) < MaxFields {
			s.named = append(s.named, field{})
			f := &s.named[len(s.named)-1] // copying a field just built stalls the processor
			f.key, f.value, f.name = name, value, key
		}
	}
	s.attributes = len(s.named)
}

// withAttributes adds to the hash of an outline the attributes that can change the event.
func (s *Reading) withAttributes(hash uint64) uint64 {
	for i := range s.named[:s.attributes] {
		if f := &s.named[i]; f.name.purpose != forValue && f.name.purpose != forMessage || s.isErrnoField(f) {
			hash = hashExactly(Chain(hash, f.name.spelled+uint64(len(f.value))), f.value)
		}
	}
	if s.exception.hasTypeField {
		hash++
	}
	return hash
}

// keepFields moves what is left of the fields of one wrapper to the record's own.
func (s *Reading) keepFields() {
	for _, f := range s.fields {
		s.exception.hasTypeField = s.exception.hasTypeField || f.name.isType
		if f.key == "" || f.name.purpose == unread || !f.quoted && (f.value[0] == '[' || f.value[0] == '{') || len(s.named) == 2*MaxFields {
			continue
		}
		s.examine(f.key)
		s.examine(f.parent)
		if f.quoted && f.name.purpose != forMessage && strings.IndexByte(f.value, '\\') >= 0 {
			mark := s.begin()
			s.writeUnescaped(mark, f.value)
			f.value = s.since(mark)
		}
		if !f.quoted {
			f.value = strings.TrimRight(f.value, ",;") // delay=2, status=sent
		}
		if f.value != "" {
			s.named = append(s.named, f)
		}
	}
	s.fields = emptied(s.fields)
}

// takeSentence returns the field that best serves as the message of a record that has none, or "".
func (s *Reading) takeSentence(fields []field) string {
	var best *field
	for i := range fields {
		f := &fields[i]
		purpose := f.name.purpose
		if purpose != forMessage && (purpose > forError || purpose == forValue && f.name.sense != NoSense || !s.isSentence(f.value)) {
			continue
		}
		if best == nil || cmp.Or(cmp.Compare(sentenceRank[purpose], sentenceRank[best.name.purpose]), cmp.Compare(f.name.meant, best.name.meant)) < 0 {
			best = f
		}
	}
	if best == nil || best.name.purpose == forError && slices.ContainsFunc(fields, s.isKind) {
		return ""
	}
	best.name.purpose = unread
	return best.value
}

var sentenceRank = [...]int{forMessage: 0, forKind: 1, forValue: 2, forError: 3}

func (r *rules) isSentence(text string) bool {
	_, _, k := r.nextToken(text, 0)
	return k == wordToken && isPhrase(text)
}

func (s *Reading) isKind(f field) bool {
	return f.name.purpose == forKind && s.isWord(f.value) && s.isWord(kindName(&f))
}

// isState tells from=idle from from=alice, by the word or by what the message is about.
func (s *Reading) isState(word string) bool {
	return s.tellsOutcome(word) || slices.ContainsFunc(s.sentence.Words, func(w Word) bool { return s.lookUpHash(w.Hash).hints.has(hintAboutStates) })
}

func (r *rules) isWord(text string) bool {
	start, end, k := r.nextToken(text, 0)
	return k == wordToken && start == 0 && end == len(text)
}

// addKindFields ends the sentence with the fields that say which kind of record it is.
func (s *Reading) addKindFields() {
	s.kept = emptied(s.kept)
	for _, f := range s.named {
		if s.isKind(f) || f.name.purpose == forTransition && s.isWord(f.value) && s.isState(f.value) {
			s.kept = append(s.kept, f)
		}
	}
	if s.sentence.Len() == 0 && len(s.kept) == 0 && s.wordless {
		s.keepPlainFields(s.named[s.wordlessFrom:])
	}
	for i := range s.kept {
		s.kept[i].key = kindName(&s.kept[i])
	}
	slices.SortFunc(s.kept, func(a, b field) int { return cmp.Or(compareFold(a.key, b.key), compareFold(a.value, b.value)) })
	for i, f := range s.kept[:min(len(s.kept), maxKindFields)] {
		if (i == 0 || !strings.EqualFold(f.key, s.kept[i-1].key)) && s.sentence.Len()+2 <= MaxWords && s.hasRoom(len(f.key)+len(f.value)) {
			s.appendWord(' ', f.key, s.lookUp(f.key).roles)
			s.appendWord('=', f.value, s.lookUp(f.value).roles)
			s.sentence.FieldWords += 2
		}
	}
	s.kept = emptied(s.kept)
}

// keepPlainFields chooses what a record with no message and no kind is known by.
func (s *Reading) keepPlainFields(fields []field) {
	for _, f := range fields {
		if f.name.purpose == forValue && f.name.sense == NoSense && s.isWord(f.value) && !isBoolean(f.value) && s.isWord(kindName(&f)) {
			s.kept = append(s.kept, f)
		}
	}
	if len(s.kept) > 0 {
		return
	}
	for _, f := range fields {
		if f.name.purpose != unread && s.isWord(kindName(&f)) {
			f.value = wildcard
			s.kept = append(s.kept, f)
		}
	}
}

// kindName is the last member of a name, so that http.request.method and method are one.
func kindName(f *field) string {
	member := f.key[strings.LastIndexByte(f.key, '.')+1:]
	if member == "name" || member == "id" || strings.EqualFold(member, "event_name") || strings.EqualFold(member, "eventName") {
		return "event"
	}
	return strings.TrimPrefix(member, "@")
}

func compareFold(a, b string) int {
	for i := range min(len(a), len(b)) {
		if order := cmp.Compare(a[i]|0x20, b[i]|0x20); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(a), len(b))
}

func isBoolean(word string) bool {
	return strings.EqualFold(word, "true") || strings.EqualFold(word, "false")
}

// hasRoom reports whether the sentence's text can take two more words of so many bytes.
func (s *Reading) hasRoom(size int) bool { return len(s.sentence.text)+size+2 <= maxTextBytes }

// appendWord adds a word to the sentence, after a mark.
func (s *Reading) appendWord(mark byte, word string, roles role) {
	sentence := &s.sentence
	if s.appendedAt < 0 {
		s.appendedAt = s.begin()
		s.write(s.appendedAt, sentence.text)
	}
	s.writeMarks(s.appendedAt, mark)
	start, n, hash := len(s.since(s.appendedAt)), sentence.Len(), hashOf(word)
	s.write(s.appendedAt, word)
	sentence.text = s.since(s.appendedAt)
	s.words[n].set(hash, roles, start, len(sentence.text), s.words[n].Before)
	s.words[n+1].set(0, 0, len(sentence.text), len(sentence.text), ValueRun{})
	sentence.Hash, sentence.Words = Chain(sentence.Hash, hash), s.words[:n+2]
}

// WithoutFields returns the sentence as it would be had the record no field of its kind.
func (s *Sentence) WithoutFields() Sentence {
	bare := *s
	bare.Words, bare.FieldWords, bare.Hash = s.Words[:len(s.Words)-s.FieldWords], 0, LevelHash(s.Level)
	for _, w := range bare.Words[:bare.Len()] {
		bare.Hash = Chain(bare.Hash, w.Hash)
	}
	return bare
}
