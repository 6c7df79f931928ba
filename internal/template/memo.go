package template

import (
	"sync/atomic"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// The memo remembers what was read in recent outlines; see [logtext.Reading.Outline].
// Under an outline it holds either the event and a plan, or the digits that
// they depend on. Those digits and the outline are then the key of a second
// entry. So the memo never changes a result. It holds hashes and offsets, no text.
//
// All vocabularies share it, each with its own salt, so that its size is fixed
// however many there are. It needs no lock: an entry that two writers have
// mixed fails its check.
var memo [1 << 15]memoEntry

type memoEntry struct {
	check atomic.Uint64 // of the key and the words
	words [len(memoWords{})]atomic.Uint64
}

// memoWords end at the first zero after the first word.
type memoWords [7]uint64

// A plan says where the messages of one outline have the figures that need judging.
// A duration has other digits in each, and is then read without the rest of the text.
type plan struct {
	slots  [2 * (len(memoWords{}) - 1)]slot
	length int
	isVoid bool // something was judged that no slot can say
}

// A slot is, from the top, a figure's offset and length, the index of its place, and
// whether its run had the usual number of figures.
type slot uint32

const slotLengthBits, slotPlaceBits = 9, 7

func (p *plan) add(offset, length, place int, inPlace bool) {
	if offset < 0 || length >= 1<<slotLengthBits || p.length == len(p.slots) {
		p.isVoid = true
		return
	}
	s := slot((offset<<slotLengthBits|length)<<slotPlaceBits|place) << 1
	if inPlace {
		s++
	}
	p.slots[p.length], p.length = s, p.length+1
}

// follow judges the figure in a slot.
func (j *judging) follow(s slot, e *eventValues, text string) {
	offset, length := int(s>>(1+slotPlaceBits+slotLengthBits)), int(s>>(1+slotPlaceBits)%(1<<slotLengthBits))
	// Only two outlines with one hash could fail this test.
	if i := int(s >> 1 % (1 << slotPlaceBits)); length > 0 && offset+length <= len(text) && i < len(e.places) {
		j.judge(e, &e.places[i], text[offset:offset+length], e.places[i].among+uint8(^s&1))
	}
}

// digitsKey turns a key into that of an entry of digits, in the same place of the memo.
const digitsKey = 1 << 63

func (j *judging) readRemembering(text string) ID {
	r := j.reading
	outline, ok := r.Outline(j.salt)
	if !ok {
		return j.readAfresh()
	}
	var words memoWords
	wanted := outline
	key := recall(wanted, &words)
	if key == outline^digitsKey {
		wanted = r.WithDigits(outline, logtext.Digits{words[0], words[1]})
		key = recall(wanted, &words)
	}
	if key == wanted {
		r.Recognised()
		id := ID(words[0])
		for i := 1; i < len(words) && words[i] != 0; i++ {
			j.follow(slot(words[i]), &j.values[id], text)
			j.follow(slot(words[i]>>32), &j.values[id], text)
		}
		return id
	}

	id := j.readAfresh()
	words = memoWords{uint64(id)}
	for i, s := range j.plan.slots[:j.plan.length] {
		words[1+i/2] |= uint64(s) << (32 * (i % 2))
	}
	switch digits, ok := r.Examined(); {
	case !ok || j.plan.isVoid:
	case digits == logtext.Digits{}:
		remember(outline, &words)
	default:
		remember(outline^digitsKey, &memoWords{digits[0], digits[1]})
		remember(r.WithDigits(outline, digits), &words)
	}
	return id
}

// recall reads the entry in a key's place, and returns the key that it was stored under.
func recall(wanted uint64, words *memoWords) (key uint64) {
	e := &memo[wanted%uint64(len(memo))]
	var sum uint64
	for i := range words {
		if words[i] = e.words[i].Load(); words[i] == 0 && i > 0 {
			break
		}
		sum = logtext.Chain(sum, words[i])
	}
	return e.check.Load() ^ sum
}

func remember(key uint64, words *memoWords) {
	e := &memo[key%uint64(len(memo))]
	var sum uint64
	for i, word := range words {
		if e.words[i].Store(word); word == 0 && i > 0 {
			break
		}
		sum = logtext.Chain(sum, word)
	}
	e.check.Store(key ^ sum)
}
