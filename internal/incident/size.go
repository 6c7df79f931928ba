package incident

// Size returns how many findings the tracker follows, and how many incidents it has
// open. A finding takes about 2 kB, and at most 11 kB.
func (t *Tracker) Size() (findings, open int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return len(t.tests), len(t.open)
}
