package buffer

import "github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"

// ledger adds up the memory of some sequences. An origin counts once, however
// many of them share it.
type ledger struct {
	bytes int
	users map[*origin.Origin]int
}

func (l *ledger) add(bytes int, origins []*origin.Origin) {
	l.bytes += bytes
	for _, from := range origins {
		l.users[from]++
		if l.users[from] == 1 {
			l.bytes += from.Bytes()
		}
	}
}

func (l *ledger) remove(bytes int, origins []*origin.Origin) {
	l.bytes -= bytes
	for _, from := range origins {
		l.users[from]--
		if l.users[from] == 0 {
			l.bytes -= from.Bytes()
			delete(l.users, from)
		}
	}
}
