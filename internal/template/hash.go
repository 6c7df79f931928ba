package template

import "math/bits"

// These hashes are stored in model files; see formatVersion before changing them.

// chain returns the hash of a list whose last member is next. It is made for
// speed and does not stand up to someone who searches for collisions.
func chain(list, next uint64) uint64 {
	high, low := bits.Mul64(list^next^0x2545f4914f6cdd1d, 0x9e3779b97f4a7c15)
	return high ^ low
}

// levelHash is the hash of a message with no words.
func levelHash(level Level) uint64 { return chain(0, uint64(level)) }

// hashWord hashes text[start:end], ignoring the case of ASCII letters. It takes
// the whole text so that it can load eight bytes at once past a word's end.
func hashWord(text string, start, end int) uint64 {
	i, size := uint(start), uint(end-start)
	hash := uint64(size) * 0xd6e8feb86659fd93
	for ; size > 8; i, size = i+8, size-8 {
		hash = chain(hash, foldCase(load8(text[i:i+8])))
	}
	var last uint64
	if i+8 <= uint(len(text)) {
		last = load8(text[i : i+8])
	} else {
		last = loadUpTo8(text[i:])
	}
	return chain(hash, foldCase(last)<<((64-8*size)&63))
}
