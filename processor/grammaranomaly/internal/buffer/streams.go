package buffer

import (
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"
	"go.opentelemetry.io/collector/client"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// A stream is the records of one Kafka partition, or else of one resource. It begins
// at our start, at its agent's, or when a rebalance brings a partition.
type stream struct {
	joined time.Time
	batch  uint32 // the first
	sequence.Stream

	// The rest is for a Kafka partition.
	topic       *topic
	offset      int64
	lastMessage time.Time
	messages    int // the topic's, at that time
	left        bool
}

type topic struct {
	partitions, messages int
	lastMessage          time.Time
}

const (
	maxStreams = 10_000
	// A rebalance takes longer than this.
	minPartitionPause = time.Second
	// A producer's transaction takes one offset that no message has.
	maxOffsetStep = 2
	// Keys spread evenly, so a partition that is ours gets none of this many
	// messages for each partition less than once in a hundred times.
	silentRounds = 5
)

type streams struct {
	all    recent[*stream]
	topics recent[*topic]
}

func newStreams() streams {
	return streams{all: recent[*stream]{capacity: maxStreams}, topics: recent[*topic]{capacity: maxStreams}}
}

// kafkaMessage is what the Kafka receiver says of a batch.
type kafkaMessage struct {
	topic, partition string
	offset           int64
}

func kafkaMessageOf(ctx context.Context) kafkaMessage {
	metadata := client.FromContext(ctx).Metadata
	partition := metadata.Get("kafka.partition")
	if len(partition) == 0 {
		return kafkaMessage{}
	}
	offset, _ := strconv.ParseInt(strings.Join(metadata.Get("kafka.offset"), ""), 10, 64)
	return kafkaMessage{topic: strings.Join(metadata.Get("kafka.topic"), ""), partition: partition[0], offset: offset}
}

// ofKafka notes a message, and returns its partition's stream or nil.
func (all *streams) ofKafka(message kafkaMessage, now time.Time) *stream {
	if message.partition == "" {
		return nil
	}
	topicHash := xxhash.Sum64String(message.topic)
	t, ok := all.topics.use(topicHash)
	if !ok {
		t = &topic{}
		all.topics.put(topicHash, t)
	}
	hash := topicHash + 3*xxhash.Sum64String(message.partition)
	s, ok := all.all.use(hash)
	if !ok {
		t.partitions++
	} else if message.offset-s.offset > maxOffsetStep && now.Sub(s.lastMessage) >= minPartitionPause {
		s.left = true // another consumer had it meanwhile
	}
	if !ok || s.left {
		s = &stream{topic: t}
		all.all.put(hash, s)
	}
	t.messages, t.lastMessage = t.messages+1, now
	s.offset, s.messages, s.lastMessage = message.offset, t.messages, now
	return s
}

// of returns the stream of a chunk that opens a key.
func (all *streams) of(owner *tenantState, chunk *Chunk, now time.Time) *stream {
	s := chunk.kafka
	if s == nil {
		s = all.ofResource(owner.salt + chunk.Items[0].Origin.ResourceHash())
	}
	if s.joined.IsZero() {
		s.joined, s.batch = now, chunk.Batch
	}
	s.NoteOpening(chunk.Items[0].Time, s.batch == chunk.Batch)
	return s
}

func (all *streams) ofResource(hash uint64) *stream {
	s, ok := all.all.use(hash)
	if !ok {
		s = &stream{}
		all.all.put(hash, s)
	}
	return s
}

// mayHaveMissed reports whether a sequence with this first step may have begun
// before the stream did. Without times it goes by when the key opened.
func (s *stream) mayHaveMissed(first *sequence.Step, opened time.Time, reach, idleTimeout time.Duration) bool {
	if near, timed := s.BeganNear(first, reach); timed {
		return near
	}
	return opened.Sub(s.joined) <= idleTimeout
}

// mayHaveLeft reports whether the rest of a sequence with this last step may have
// gone to another consumer: its partition fell silent then, while the others went on.
func (s *stream) mayHaveLeft(last *sequence.Step, reach time.Duration) bool {
	t := s.topic
	if t == nil {
		return false
	}
	silent := t.messages-s.messages >= silentRounds*t.partitions && t.lastMessage.Sub(s.lastMessage) >= minPartitionPause
	return (s.left || silent) && s.EndsNear(last, reach)
}
