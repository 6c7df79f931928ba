package logtext

const (
	// maxTextBytes is how much of a message is read.
	maxTextBytes = 32 << 10
	// plainWords is how many words count. Past them a message is mostly a dump
	// of some object, and only new outcome words count, up to MaxWords.
	plainWords = 32
	// MaxWords is the most words of a sentence.
	MaxWords = 40
	// MaxRunValues is where the count of values between two words stops.
	MaxRunValues = 7
)

// A Sentence is a message as events see it.
type Sentence struct {
	Level Level
	Hash  uint64 // of the level and the words
	// Words ends in an empty word, which is there for the values before it.
	Words []Word
	// FieldWords is how many of the words, at their end, are the names and values of fields.
	FieldWords int

	text string
	*rules
	reading *Reading // nil in a copy that outlives it
}

// A Word is a token that is not plainly a value.
type Word struct {
	Hash       uint64
	roles      role
	start, end uint16
	Before     ValueRun
	code       bool // a status code, which is read as a word
	secret     bool // known to be one from before the sentence was masked
	optional   bool // of a field that may be mere context
}

// set writes field by field, since copying a word just built stalls the processor.
func (w *Word) set(hash uint64, roles role, start, end int, before ValueRun) {
	w.Hash, w.roles, w.start, w.end, w.Before = hash, roles, uint16(start), uint16(end), before
	w.code, w.secret, w.optional = false, false, false
}

// IsCode reports whether the word is a status or exit code.
func (w Word) IsCode() bool { return w.code }

// IsOutcome reports whether the word tells how something went, and so is never a value.
func (w Word) IsOutcome() bool { return w.roles.has(outcome) }

// IsOptional reports whether the word is of a field that may be mere context.
func (w Word) IsOptional() bool { return w.optional }

// MarkOutcome makes [Word.IsOutcome] true.
func (w *Word) MarkOutcome() { w.roles |= outcome }

// A ValueRun is the values between two words.
type ValueRun struct {
	Count uint8
	kinds uint8 // a bit for each kind among them
}

func (run *ValueRun) add(k tokenKind) {
	run.Count = min(run.Count+1, MaxRunValues)
	run.kinds |= 1 << k
}

// HasInteger reports whether one of the values is digits alone.
func (run ValueRun) HasInteger() bool { return run.kinds&(1<<integerToken) != 0 }

// HasID reports whether one of the values is data that a word could stand in for.
func (run ValueRun) HasID() bool { return run.kinds&(1<<idToken) != 0 }

// Widen adds the kinds of value that other has.
func (run *ValueRun) Widen(other ValueRun) { run.kinds |= other.kinds }

// A WordSet has a bit for each word of a sentence.
type WordSet uint64

// Has reports whether word i is in the set.
func (set WordSet) Has(i int) bool { return set>>i&1 != 0 }

// Add puts word i in the set.
func (set *WordSet) Add(i int) { *set |= 1 << i }

// Len returns the number of words.
func (s *Sentence) Len() int { return len(s.Words) - 1 }

// Spelling returns word i as it was written.
func (s *Sentence) Spelling(i int) string { return s.text[s.Words[i].start:s.Words[i].end] }

// lead returns what stands between word i and the word before it.
func (s *Sentence) lead(i int) string { return s.text[s.leadStart(i):s.Words[i].start] }

func (s *Sentence) leadStart(i int) int {
	if i == 0 {
		return 0
	}
	return int(s.Words[i-1].end)
}

// CountBetween counts the words from..to-1 and the values around them.
func (s *Sentence) CountBetween(from, to int) uint8 {
	size := to - from
	for i := from; i <= to; i++ {
		size += int(s.Words[i].Before.Count)
	}
	return uint8(min(size, MaxRunValues))
}

// TellsOutcome reports whether word i, or a segment of it, is an outcome word.
func (s *Sentence) TellsOutcome(i int) bool {
	return s.Words[i].IsOutcome() || s.tellsOutcome(s.Spelling(i))
}

// SoundsLikeOutcome reports whether word i ends as outcomes do that no list has.
func (s *Sentence) SoundsLikeOutcome(i int) bool { return isParticiple(s.Spelling(i)) }

// AnnouncesOutcome reports whether word i is a key such as status.
func (s *Sentence) AnnouncesOutcome(i int) bool { return s.keyRoles(s.Spelling(i)).has(meaningKey) }

// AnnouncesName reports whether word i is a key such as user.
func (s *Sentence) AnnouncesName(i int) bool { return s.keyRoles(s.Spelling(i)).has(nameKey) }

func hasWord(words []Word, hash uint64) bool {
	for i := range words {
		if words[i].Hash == hash {
			return true
		}
	}
	return false
}
