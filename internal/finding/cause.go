package finding

import "unicode"

// A Cause names an event or a finding by its words, so it is the same in every
// collector and in every model of the same program. The ids of incidents are made
// from causes, so the arithmetic here must not change.
type Cause uint64

// CauseOfName returns the cause of an event. It reads only letters and digits, so
// that it does not matter which values the name hides.
func CauseOfName(name string) Cause {
	var hash uint64
	for _, r := range name {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			hash = Mix(hash, uint64(unicode.ToLower(r)))
		}
	}
	return Cause(Mix(hash, 0))
}

// And returns the cause that two things make together.
func (c Cause) And(other Cause) Cause { return Cause(Mix(Mix(0, uint64(c)), uint64(other))) }

// CauseOf returns the cause that a kind of finding has in something named.
func CauseOf(kind Kind, name string) Cause { return kind.In(CauseOfName(name)) }

// In returns the cause that the kind of finding has in an event or a source.
func (k Kind) In(subject Cause) Cause { return Cause(k).And(subject) }

// Mix adds a value to a hash.
func Mix(hash, value uint64) uint64 {
	const multiplier = 0x9e3779b97f4a7c15 // Fibonacci hashing
	return (hash ^ hash>>32 + value + 1) * multiplier
}
