package template

import "sync/atomic"

// The memo remembers the events of recent outlines. A message's outline is its
// prepared text with every digit made zero; programs write few of them, and
// hashing one costs a fraction of reading the message.
// Messages with one outline are read alike unless the reader looked at the value
// of a digit, which it reports, so the memo never changes a result. It holds
// hashes and IDs, no text.
//
// All vocabularies share it, each with its own salt, so that its size is fixed
// however many there are. It needs no lock: an entry that two writers have
// mixed fails its check.
var memo [1 << 15]memoEntry

type memoEntry struct {
	id    atomic.Uint64
	check atomic.Uint64 // the outline xor id
}

// maxOutlineBytes spares long messages, which seldom repeat, a second pass.
const maxOutlineBytes = 1024

type outline uint64

func outlineOf(m Message, salt uint64) outline {
	text := m.Text
	hash := chain(salt, uint64(len(text))<<8|uint64(m.Level))
	for ; len(text) > 16; text = text[16:] {
		hash = chain(chain(hash, zeroDigits(load8(text))), zeroDigits(load8(text[8:16])))
	}
	if len(text) > 8 {
		hash, text = chain(hash, zeroDigits(load8(text))), text[8:]
	}
	return outline(chain(hash, zeroDigits(loadUpTo8(text))))
}

func (o outline) recall() (ID, bool) {
	e := &memo[o%outline(len(memo))]
	id := e.id.Load()
	return ID(id), e.check.Load() == uint64(o)^id
}

func (o outline) remember(id ID) {
	e := &memo[o%outline(len(memo))]
	e.id.Store(uint64(id))
	e.check.Store(uint64(o) ^ uint64(id))
}
