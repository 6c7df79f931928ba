package activity

// RateTest asks whether something comes far more often, by the clock, than it did in
// training. The zero value is ready.
type RateTest struct {
	trend trend
	last  int64
}

// Exceeds takes one occurrence. Training had so many a second.
func (t *RateTest) Exceeds(trained float64, at int64) bool {
	elapsed := 0.0
	if t.last != 0 {
		elapsed = seconds(max(0, at-t.last))
	}
	t.last = max(t.last, at)
	next := step{time: at, records: 1, weight: 1, bins: elapsed / minBin.Seconds()}
	next.expected = exposure{drift * trained * elapsed, unexplained, unexplained, unexplained, unexplained}
	return t.trend.level(t.trend.add(&next, limit).evidence, limit) == Raised
}
