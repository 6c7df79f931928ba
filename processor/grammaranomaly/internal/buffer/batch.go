package buffer

import (
	"slices"
	"sync"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/protolog"
)

// Batch is what a Reader found in some logs. Its memory is reused.
type Batch struct {
	// Kind is that of the chunks, but for a last one of Unscored records.
	Kind Kind
	// Chunks has a key's chunks side by side, and the keys in order of arrival.
	Chunks []Chunk
	// Skipped counts the records that join no sequence.
	Skipped [Skips]int
	// Unknown names the partitions that the model lacks, some perhaps more than once.
	Unknown []string

	// Arrivals has every record that has an event, in order, if activity is to see them.
	Arrivals []Arrival

	// now is when it came, and stream is as in activity.Record.
	now       int64
	stream    uint64
	kafka     kafkaMessage
	records   []keyedRecord // in order of arrival
	scopes    []int         // where each begins in records
	groups    []group
	byHash    map[uint64]int32 // index in groups
	items     []*Item          // backs the chunks
	skipped   []skippedRecord
	traceKeys [128]struct {
		id  pcommon.TraceID
		key string
	}
	read    int32             // records so far
	encoded []protolog.Record // all of them, if some are held
}

type keyedRecord struct {
	Item
	place int32 // among all the records of the batch
	next  int32 // the next record of the group
}

// group is the records of one key, as a list through Batch.records.
type group struct {
	Identity
	first, last, length int32
}

// spareBatches keeps a few batches of a usual size. A sync.Pool alone would lose them to each other
// garbage collection, which in a small heap comes every few batches.
var (
	spareBatches = make(chan *Batch, 2)
	batches      = sync.Pool{New: func() any { return &Batch{byHash: map[uint64]int32{}} }}
)

const maxSpareRecords = 10_000

func newBatch(records int) (b *Batch) {
	select {
	case b = <-spareBatches:
	default:
		b = batches.Get().(*Batch)
	}
	// Neither slice may move once there are pointers into it.
	b.records = slices.Grow(b.records, records)
	b.items = slices.Grow(b.items, records)
	return b
}

// Release gives the batch up for reuse.
func (b *Batch) Release() {
	clear(b.byHash)
	*b = Batch{
		Arrivals: emptied(b.Arrivals), Chunks: emptied(b.Chunks), records: emptied(b.records), scopes: b.scopes[:0],
		groups: emptied(b.groups), byHash: b.byHash, items: emptied(b.items), skipped: emptied(b.skipped), encoded: emptied(b.encoded),
	}
	if cap(b.records) <= maxSpareRecords {
		select {
		case spareBatches <- b:
			return
		default:
		}
	}
	batches.Put(b)
}

func emptied[T any](values []T) []T {
	clear(values)
	return values[:0]
}

// nextItem returns the item that the next call of keep will keep.
func (b *Batch) nextItem() *Item {
	return &b.records[:len(b.records)+1][len(b.records)].Item
}

func (b *Batch) keep(g *group) {
	at := int32(len(b.records))
	b.records = b.records[:at+1]
	b.records[at].place = b.read
	if g.length == 0 {
		g.first = at
	} else {
		b.records[g.last].next = at
	}
	g.last, g.length = at, g.length+1
}

// traceKey spells a trace id. The batch's records share one text for each recent id.
func (b *Batch) traceKey(id pcommon.TraceID) string {
	spelled := &b.traceKeys[id[len(id)-1]%uint8(len(b.traceKeys))]
	if spelled.id != id {
		spelled.id, spelled.key = id, id.String()
	}
	return spelled.key
}

func (b *Batch) group(hash uint64) *group {
	if i, ok := b.byHash[hash]; ok {
		return &b.groups[i]
	}
	return nil
}

func (b *Batch) newGroup(identity Identity) *group {
	b.byHash[identity.Hash] = int32(len(b.groups))
	b.groups = append(b.groups, group{Identity: identity})
	return &b.groups[len(b.groups)-1]
}

// makeChunks splits each group after every end, before every start, and at maxRecords.
func (b *Batch) makeChunks(maxRecords int) {
	for i := range b.groups {
		g := &b.groups[i]
		start := len(b.items)
		for at, left := g.first, g.length; left > 0; at, left = b.records[at].next, left-1 {
			record := &b.records[at]
			b.items = append(b.items, &record.Item)
			if left == 1 || record.Is(sequence.Ends) || len(b.items)-start == maxRecords || b.records[record.next].Is(sequence.Starts) {
				b.Chunks = append(b.Chunks, Chunk{Identity: g.Identity, Items: b.items[start:]})
				start = len(b.items)
			}
		}
	}
}
