package buffer

// generations is a map that keeps at least the last `capacity` values that were
// put, and at most twice as many.
type generations[V any] struct {
	capacity     int
	newer, older map[uint64]V
}

func (g *generations[V]) put(hash uint64, value V) {
	if len(g.newer) >= g.capacity {
		g.newer, g.older = g.older, g.newer
		clear(g.newer)
	}
	if g.newer == nil {
		g.newer = map[uint64]V{}
	}
	g.newer[hash] = value
}

func (g *generations[V]) get(hash uint64) (V, bool) {
	if value, ok := g.newer[hash]; ok {
		return value, true
	}
	value, ok := g.older[hash]
	return value, ok
}

// use is get for values that must stay while they are in use.
func (g *generations[V]) use(hash uint64) (V, bool) {
	if value, ok := g.newer[hash]; ok {
		return value, true
	}
	value, ok := g.older[hash]
	if ok {
		g.put(hash, value)
	}
	return value, ok
}
