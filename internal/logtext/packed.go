package logtext

import "math/bits"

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

// letterBits has the top bit of each byte that is an ASCII letter.
func letterBits(eight uint64) uint64 {
	small := eight&(0x7f*eachByte) | 0x20*eachByte
	return (small + (0x80-'a')*eachByte) &^ (small + (0x7f-'z')*eachByte) &^ eight & (0x80 * eachByte)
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
