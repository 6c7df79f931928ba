package protolog

import "strings"

// A Block is memory for records that will leave together. Without it, one record that is
// held would keep its whole batch alive.
type Block struct{ bytes strings.Builder }

// Grow makes room for records of the given length in all.
func (b *Block) Grow(bytes int) { b.bytes.Grow(bytes) }

// Keep returns a copy of a record that lies in the block.
func (b *Block) Keep(record Record) Record {
	start := b.bytes.Len()
	b.bytes.WriteString(string(record))
	return Record(b.bytes.String()[start:])
}

// Memory estimates what a record takes of a block, whose size the allocator rounds up.
func (r Record) Memory() int { return len(r) + len(r)/8 }

// Size is what a record adds to a request.
func (r Record) Size() int { return fieldSize(len(r)) }
