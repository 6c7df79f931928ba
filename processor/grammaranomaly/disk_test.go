package grammaranomaly

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension/xextension/storage"
)

var diskID = component.MustNewID("disk")

func withStorage(c *Config) { c.Storage = &diskID }

// disk is a host, its one storage extension, and that extension's client.
type disk struct {
	component.StartFunc
	component.ShutdownFunc

	mu     sync.Mutex
	values map[string][]byte
	full   bool // sets fail
	broken bool // everything fails
}

func newDisk() *disk { return &disk{values: map[string][]byte{}} }

// crash ends a processor as kill -9 would, and returns the disk as it was then.
func (d *disk) crash(r *rig) *disk {
	d.mu.Lock()
	survivor := &disk{values: maps.Clone(d.values)}
	d.broken = true
	d.mu.Unlock()
	r.answer(refuse)
	_ = r.Shutdown(context.Background())
	return survivor
}

func (d *disk) set(full, broken bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.full, d.broken = full, broken
}

// chunks returns the keys of the stored records, oldest first, and their size.
func (d *disk) chunks() (keys []string, bytes int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for key, value := range d.values {
		if strings.HasPrefix(key, "chunk/") {
			keys, bytes = append(keys, key), bytes+len(value)
		}
	}
	slices.Sort(keys)
	return keys, bytes
}

func (d *disk) GetExtensions() map[component.ID]component.Component {
	return map[component.ID]component.Component{diskID: d}
}

func (d *disk) GetClient(context.Context, component.Kind, component.ID, string) (storage.Client, error) {
	return d, nil
}

func (d *disk) Batch(_ context.Context, operations ...*storage.Operation) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.broken {
		return errors.New("input/output error")
	}
	if d.full && slices.ContainsFunc(operations, func(op *storage.Operation) bool { return op.Type == storage.Set }) {
		return storage.ErrStorageFull
	}
	for _, op := range operations {
		switch op.Type {
		case storage.Get:
			op.Value = slices.Clone(d.values[op.Key])
		case storage.Set:
			d.values[op.Key] = slices.Clone(op.Value)
		case storage.Delete:
			delete(d.values, op.Key)
		}
	}
	return nil
}

func (d *disk) Get(ctx context.Context, key string) ([]byte, error) {
	op := storage.GetOperation(key)
	err := d.Batch(ctx, op)
	return op.Value, err
}

func (d *disk) Set(ctx context.Context, key string, value []byte) error {
	return d.Batch(ctx, storage.SetOperation(key, value))
}

func (d *disk) Delete(ctx context.Context, key string) error {
	return d.Batch(ctx, storage.DeleteOperation(key))
}

func (*disk) Close(context.Context) error { return nil }
