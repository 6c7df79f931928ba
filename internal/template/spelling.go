package template

import (
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// A spelling is a short number or code packed into an integer, a character to
// each digit of base 40. Any other text, and a number long enough to identify
// someone, is only a hash. All ways to write zero are one spelling.
type spelling uint64

const (
	spellingBits          = 45
	hashedBit    spelling = 1 << (spellingBits - 1)
	hexBit       spelling = 1 << (spellingBits - 2)

	alphabet         = " 0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-_."
	maxSpelled       = 8
	maxSpelledDigits = 5

	zero spelling = 1
	one  spelling = 2
)

func spellingOf(text string) (s spelling) {
	var hex spelling
	if len(text) > len("0x") && text[0] == '0' && text[1]|0x20 == 'x' {
		text, hex = text[len("0x"):], hexBit
	}
	if strings.Trim(text, "0.") == "" {
		return zero
	}
	hash, spelled := uint64(0), len(text) <= maxSpelled
	digits := 0
	for _, c := range []byte(text) {
		if 'a' <= c && c <= 'z' {
			c -= 'a' - 'A'
		}
		i := strings.IndexByte(alphabet, c)
		if '0' <= c && c <= '9' {
			digits++
		}
		s, hash, spelled = s*spelling(len(alphabet))+spelling(max(i, 0)), logtext.Chain(hash, uint64(c)), spelled && i > 0
	}
	if !spelled || hex == 0 && digits > maxSpelledDigits {
		return spellingOfHash(hash)
	}
	return s | hex
}

func spellingOfHash(hash uint64) spelling { return spelling(hash)%hashedBit | hashedBit }

// String returns "" for a hash.
func (s spelling) String() (text string) {
	if s&hashedBit != 0 {
		return ""
	}
	for rest := s &^ hexBit; rest != 0; rest /= spelling(len(alphabet)) {
		text = string(alphabet[rest%spelling(len(alphabet))]) + text
	}
	if s&hexBit != 0 {
		return "0x" + text
	}
	return text
}

func (s spelling) status() logtext.Status {
	const threeCharacters = len(alphabet) * len(alphabet) * len(alphabet)
	if s >= spelling(threeCharacters) {
		return 0
	}
	var digits [3]byte
	for i, rest := 2, s; i >= 0; i, rest = i-1, rest/spelling(len(alphabet)) {
		digits[i] = alphabet[rest%spelling(len(alphabet))]
	}
	return logtext.ParseAnyStatus(string(digits[:]))
}

// A label is a word or a phrase in a field. Its spelling is its tone and a hash that is
// long enough to tell a few apart, and too short to give a name away.
const labelHashBits = 16

func spellingOfLabel(d logtext.Datum) spelling {
	return hashedBit | spelling(d.Tone)<<labelHashBits | spelling(d.Hash%(1<<labelHashBits))
}

func (s spelling) isLabel() bool { return s>>(labelHashBits+2) == hashedBit>>(labelHashBits+2) }

func (s spelling) tone() logtext.Tone {
	if !s.isLabel() {
		return logtext.NoTone
	}
	return logtext.Tone(s >> labelHashBits & 3)
}

func spellingOfGist(g logtext.Gist) spelling {
	if g.Outcome == 0 {
		return zero
	}
	return spellingOfHash(g.Outcome)
}
