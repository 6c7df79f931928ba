package template

import (
	"sync/atomic"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// The memo remembers what was read in recent outlines; see [logtext.Reading.Outline].
// Under an outline it holds either the event and the value, or the digits that
// they depend on. Those digits and the outline are then the key of a second
// entry. So the memo never changes a result. It holds hashes, no text.
//
// All vocabularies share it, each with its own salt, so that its size is fixed
// however many there are. It needs no lock: an entry that two writers have
// mixed fails its check.
var memo [1 << 15]memoEntry

type memoEntry struct {
	first, second atomic.Uint64
	check         atomic.Uint64 // of the key and the two above
}

// digitsKey turns a key into that of an entry of digits, in the same place of the memo.
const digitsKey = 1 << 63

func (v *Vocabulary) readRemembering(r *logtext.Reading) (ID, Value) {
	outline, ok := r.Outline(v.salt)
	if !ok {
		return v.readAfresh(r)
	}
	wanted := outline
	key, first, second := recall(wanted)
	if key == outline^digitsKey {
		wanted = r.WithDigits(outline, logtext.Digits{first, second})
		key, first, second = recall(wanted)
	}
	if key == wanted {
		r.Recognised()
		return ID(first), Value(second)
	}

	id, value := v.readAfresh(r)
	switch digits, ok := r.Examined(); {
	case !ok:
	case digits == logtext.Digits{}:
		remember(outline, uint64(id), uint64(value))
	default:
		remember(outline^digitsKey, digits[0], digits[1])
		remember(r.WithDigits(outline, digits), uint64(id), uint64(value))
	}
	return id, value
}

// recall returns the entry in a key's place, and the key that it was stored under.
func recall(wanted uint64) (key, first, second uint64) {
	e := &memo[wanted%uint64(len(memo))]
	first, second = e.first.Load(), e.second.Load()
	return e.check.Load() ^ checksum(first, second), first, second
}

func remember(key, first, second uint64) {
	e := &memo[key%uint64(len(memo))]
	e.first.Store(first)
	e.second.Store(second)
	e.check.Store(key ^ checksum(first, second))
}

func checksum(first, second uint64) uint64 { return logtext.Chain(logtext.Chain(0, first), second) }
