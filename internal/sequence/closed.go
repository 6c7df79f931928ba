package sequence

import "math/bits"

// Closed is what is remembered of a sequence that has left, to know its late and its
// repeated records. It has no pointers, which spares the garbage collector.
type Closed struct {
	// Time is that of the last record, and Observed the latest observed time.
	Time, Observed int64
	Records        Filter
}

// Close sums up a sequence's steps. An outlier's time would make the key's next records look late.
func Close(steps []Step, outliers Outliers) (c Closed) {
	for i := range steps {
		step := &steps[i]
		if step.Time != 0 && !outliers.has(step.Time, c.Time) {
			c.Time = step.Time
		}
		c.Observed = max(c.Observed, step.Observed)
		c.Records.add(step.Fingerprint)
	}
	return c
}

// Inherit takes over the records of the key's last use, if the clock did not tick since.
func (c *Closed) Inherit(previous *Closed) {
	if c.Time == 0 || c.Time != previous.Time {
		return
	}
	for word := range c.Records {
		c.Records[word] |= previous.Records[word]
	}
}

// Covers reports whether a record is from the time of the closed sequence. Reopened
// says that the key is in use again, and rereading that a sender may be going over
// what came before a restart.
func (c *Closed) Covers(step *Step, reopened, rereading bool) bool {
	if gap, timed := elapsed(c.Time, step.Time); timed && gap != 0 {
		return gap < 0
	}
	if step.Observed != 0 && step.Observed < c.Observed {
		return true
	}
	// The clocks cannot tell it from the key's next use, so it must look like a repeat.
	switch {
	case !c.Records.mayHave(step.Fingerprint):
		return false
	case rereading && (step.Time != 0 || !reopened) || step.Is(NoTwin) || observedTogether(step.Observed, c.Observed):
		return true
	}
	return step.Is(Ends) && !reopened && step.Time != 0
}

// Had reports whether a record that the sequence covers was most likely in it.
func (c *Closed) Had(step *Step) bool {
	return c.Records.isSparse() && c.Records.mayHave(step.Fingerprint)
}

// Filter is a Bloom filter of fingerprints.
// It errs once in 200 times when it has 20 records.
type Filter [4]uint64

func bitOf(fingerprint uint32, word int) uint64 { return 1 << (fingerprint >> (8 + 6*word) % 64) }

func (f *Filter) add(fingerprint uint32) {
	for word := range f {
		f[word] |= bitOf(fingerprint, word)
	}
}

func (f *Filter) mayHave(fingerprint uint32) bool {
	for word := range f {
		if f[word]&bitOf(fingerprint, word) == 0 {
			return false
		}
	}
	return true
}

// isSparse reports whether it errs less than about one time in three, as with 90 records.
func (f *Filter) isSparse() bool { return bits.OnesCount64(f[0])+bits.OnesCount64(f[1]) <= 96 }
