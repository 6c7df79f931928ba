package logtext

import (
	"math/bits"
	"unsafe"
)

// These hashes are stored in model files, so they never change.

// Chain returns the hash of a list whose last member is next. It is made for
// speed and does not stand up to someone who searches for collisions.
func Chain(list, next uint64) uint64 {
	high, low := bits.Mul64(list^next^0x2545f4914f6cdd1d, 0x9e3779b97f4a7c15)
	return high ^ low
}

// LevelHash is the hash of a message with no words.
func LevelHash(level Level) uint64 { return Chain(0, uint64(level)) }

// hashWord hashes text[start:end], ignoring the case of ASCII letters. It takes
// the whole text so that it can load eight bytes at once past a word's end.
func hashWord(text string, start, end int) uint64 {
	i, size := uint(start), uint(end-start)
	hash := uint64(size) * 0xd6e8feb86659fd93
	for ; size > 8; i, size = i+8, size-8 {
		hash = Chain(hash, foldCase(load8(text[i:i+8])))
	}
	var last uint64
	if i+8 <= uint(len(text)) {
		last = load8(text[i : i+8])
	} else {
		last = loadUpTo8(text[i:])
	}
	return Chain(hash, foldCase(last)<<((64-8*size)&63))
}

func hashOf(word string) uint64 { return hashWord(word, 0, len(word)) }

func hashBytes(word []byte) uint64 { return hashOf(unsafe.String(unsafe.SliceData(word), len(word))) }
