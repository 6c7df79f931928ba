package logtext

import (
	"math/bits"
	"unicode/utf8"
)

// These functions work on eight bytes of text packed into one integer, the first in the lowest place.

const eachByte = 0x0101010101010101

func load8(s string) uint64 {
	_ = s[7]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
}

// loadUpTo8 fills with zeros where s is short.
func loadUpTo8(s string) uint64 {
	if len(s) >= 8 {
		return load8(s)
	}
	return loadShort(s)
}

// loadShort takes overlapping bytes, which needs no loop.
func loadShort(s string) uint64 {
	switch n := uint(len(s)); {
	case n >= 4:
		return load4(s) | load4(s[n-4:])<<(8*(n-4)&63)
	case n > 0:
		return uint64(s[0]) | uint64(s[n/2])<<(8*(n/2)&63) | uint64(s[n-1])<<(8*(n-1)&63)
	}
	return 0
}

func load4(s string) uint64 {
	_ = s[3]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24
}

// foldCase sets the lower-case bit of every ASCII byte.
func foldCase(eight uint64) uint64 { return eight | ^eight>>2&(0x20*eachByte) }

// digitBits has the top bit of each byte that is a digit.
func digitBits(eight uint64) uint64 {
	value := eight ^ '0'*eachByte
	return ^(value&(0x7f*eachByte) + (0x80-10)*eachByte | value) & (0x80 * eachByte)
}

// nextMeeting returns the first index from i on at which a letter and a digit adjoin, or the text's length.
func nextMeeting(text string, i int) int {
	for {
		for i+8 <= len(text) && mayMeet(load8(text[i:i+8])) == 0 {
			i += 7
		}
		found := mayMeet(loadUpTo8(text[i:]))
		if found == 0 {
			return len(text)
		}
		i += bits.TrailingZeros64(found) / 8
		if text[i]|text[i+1] < utf8.RuneSelf {
			return i
		}
		i++
	}
}

// mayMeet has the top bit of each byte that is a letter before a digit or the
// reverse, going by seven bits. Adding 0x80-c to a byte sets that bit from c up.
func mayMeet(eight uint64) uint64 {
	low := eight & (0x7f * eachByte)
	small := low | 0x20*eachByte
	digits := (low + (0x80-'0')*eachByte) ^ (low + (0x7f-'9')*eachByte)
	letters := (small + (0x80-'a')*eachByte) ^ (small + (0x7f-'z')*eachByte)
	return (letters&(digits>>8) | digits&(letters>>8)) & (0x80 * eachByte)
}

// zeroDigits turns every digit into '0'.
func zeroDigits(eight uint64) uint64 { return eight &^ (digitBits(eight) >> 7 * 0x0f) }

// twoDots is strings.Index for "..", which is slow on short texts with many dots.
func twoDots(text string) int {
	const dots = '.' * eachByte
	for i := 0; i < len(text); i += 7 {
		others := loadUpTo8(text[i:]) ^ dots
		isDot := ^(others&(0x7f*eachByte) + 0x7f*eachByte | others) & (0x80 * eachByte)
		if pairs := isDot & (isDot >> 8); pairs != 0 {
			return i + bits.TrailingZeros64(pairs)/8
		}
	}
	return -1
}
