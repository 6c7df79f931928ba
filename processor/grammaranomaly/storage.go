package grammaranomaly

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension/xextension/storage"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/journal"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/modelsource"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// storageUsers holds the running processors that have storage. A name that is in
// two pipelines makes two processors, and neither is told its pipeline, so they
// could not find their own data again after a restart.
type storageUsers struct{ ids sync.Map }

func (u *storageUsers) claim(id component.ID) error {
	if _, taken := u.ids.LoadOrStore(id, true); taken {
		return fmt.Errorf("processor %q is in more than one pipeline, and they would share their stored data: give each pipeline a processor with a name of its own", id)
	}
	return nil
}

func (u *storageUsers) release(id component.ID) { u.ids.Delete(id) }

func (p *logsProcessor) openStorage(ctx context.Context, host component.Host) (err error) {
	found, ok := host.GetExtensions()[*p.config.Storage]
	if !ok {
		return errors.New("there is no such extension in service.extensions")
	}
	extension, ok := found.(storage.Extension)
	if !ok {
		return errors.New("it is not a storage extension")
	}
	if err := p.factory.storageUsers.claim(p.id); err != nil {
		return err
	}
	defer func() {
		if err != nil {
			p.factory.storageUsers.release(p.id)
		}
	}()
	client, err := extension.GetClient(ctx, component.KindProcessor, p.id, "")
	if err != nil {
		return err
	}
	opened, contents, err := journal.Open(ctx, client, p.reader.Origins, p.readSettings(p.models.State()).SourceField, p.metrics, p.throttled)
	if err != nil {
		return errors.Join(err, client.Close(ctx))
	}
	p.journal = opened
	p.restore(contents)
	return nil
}

func (p *logsProcessor) closeStorage(ctx context.Context) error {
	defer p.factory.storageUsers.release(p.id)
	p.storeRemainders()
	return p.journal.Close(ctx)
}

// storeRemainders leaves the sequences stored if it fails. A restart then repeats some records.
func (p *logsProcessor) storeRemainders() {
	sequences, rest := p.outbox.Remainders()
	var entries []journal.Entry
	for id, logs := range rest {
		entries = append(entries, journal.Entry{Tenant: id, Chunk: new(p.reader.Unscored(logs))})
	}
	if len(entries) > 0 && p.journal.Write(entries) == nil {
		p.journal.Release(sequences)
	}
}

// store writes chunks to storage, if there is any. Learning does without the
// sequences that are open at a restart, so its chunks are not stored.
func (p *logsProcessor) store(id tenant.ID, chunks []buffer.Chunk, state *modelsource.State) (undo func(), err error) {
	if p.journal == nil || len(chunks) == 0 || chunks[0].Kind == buffer.Learning {
		return func() {}, nil
	}
	entries := make([]journal.Entry, len(chunks))
	for i := range chunks {
		entries[i] = journal.Entry{Tenant: id, EventAttribute: state.Settings.Event.Attribute, PartitionBy: state.Settings.PartitionBy, Chunk: &chunks[i]}
	}
	return func() { p.journal.Erase(entries) }, p.journal.Write(entries)
}

// restore adds the last run's chunks to the buffer again, read by today's model.
func (p *logsProcessor) restore(contents journal.Contents) {
	for _, key := range contents.ClosedKeys {
		p.buffer.Remember(key.ClosedKey, key.Age)
	}
	var closed []*buffer.Sequence
	var useless []journal.Entry
	var entries, records, unscored int
	settings := p.readSettings(p.models.State())
	for entry := range contents.Entries {
		entries++
		chunk := entry.Chunk
		p.outbox.Expect(entry.Tenant, []buffer.Chunk{*chunk})
		if chunk.Kind != buffer.Unscored && !entry.Match(settings) {
			unscored += len(chunk.Items)
			if chunk.Kind == buffer.Summarized {
				chunk.Items = nil // erasing needs only its id
				useless = append(useless, entry)
				continue
			}
			chunk.Kind = buffer.Unscored
		}
		if chunk.Kind.KeepsRecords() {
			records += len(chunk.Items)
		}
		closed = append(closed, p.buffer.Add(entry.Tenant, p.withoutDelivered(entry))...)
	}
	p.buffer.EndRestoring()
	p.journal.Erase(useless)
	p.metrics.In(records)
	if entries > 0 {
		open, _ := p.buffer.Usage()
		p.logger.Info("Restored from storage", zap.Int("records", records), zap.Int("open_sequences", open))
	}
	if unscored > 0 {
		p.models.RenewPartitions() // the rest of those sequences will lack its start
		p.logger.Warn("Some stored records get no verdict: the model is gone, lacks their partition, or reads records in another way", zap.Int("records", unscored))
	}
	p.dispatch(closed)
}

// withoutDelivered keeps what had its verdict before a crash from getting another. Held
// records still go out again, since only their times say that they have left.
func (p *logsProcessor) withoutDelivered(entry journal.Entry) []buffer.Chunk {
	delivered := p.buffer.TakeDelivered(entry.Tenant, entry.Chunk)
	chunks := []buffer.Chunk{*entry.Chunk}
	if len(delivered) > 0 && entry.Chunk.Kind.KeepsRecords() {
		return append(chunks, buffer.Chunk{Identity: buffer.Identity{Kind: buffer.Unscored}, Items: delivered, EntryID: entry.Chunk.EntryID})
	}
	p.journal.Discount(entry.Chunk.EntryID, len(delivered))
	return chunks
}
