package logtext

// These functions work on eight bytes of text packed into one integer, the first in the lowest place.

const eachByte = 0x0101010101010101

func load8(s string) uint64 {
	_ = s[7]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
}

// loadUpTo8 fills with zeros where s is short.
func loadUpTo8(s string) (eight uint64) {
	if len(s) >= 8 {
		return load8(s)
	}
	for i := range len(s) {
		eight |= uint64(s[i]) << (8 * i & 63)
	}
	return eight
}

// foldCase sets the lower-case bit of every ASCII byte.
func foldCase(eight uint64) uint64 { return eight | ^eight>>2&(0x20*eachByte) }

// zeroDigits turns every digit into '0'.
func zeroDigits(eight uint64) uint64 {
	value := eight ^ '0'*eachByte
	digits := ^(value&(0x7f*eachByte) + (0x80-10)*eachByte | value) & (0x80 * eachByte)
	return eight &^ (digits >> 7 * 0x0f)
}
