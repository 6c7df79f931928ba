package template

import (
	"errors"
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

func (e *eventValues) write(w *wire.Writer) {
	writeInts(w, e.records, len(e.places))
	for _, p := range e.places {
		w.Uint64(uint64(p.Field)<<32 | uint64(p.Run)<<16 | uint64(p.Ordinal)<<8 | uint64(p.among))
		w.Bool(p.IsText)
		w.String(p.key)
		writeInts(w, int(p.use), int(p.watch), p.records, p.negatives, len(p.wordings), len(p.counts))
		for _, c := range p.counts {
			w.Uint64(uint64(c.spelling))
			w.Int(c.count)
		}
		writeShares(w, p.highestShares)
		p.writeFields(w)
	}
}

func readEventValues(in *wire.Reader, version byte) eventValues {
	e := eventValues{records: in.Int(math.MaxInt >> 8)}
	for n := in.Int(MaxPlaces); n > 0 && in.Err() == nil; n-- {
		at := in.Uint64()
		p := place{
			Place: logtext.Place{Field: uint32(at >> 32), Run: uint8(at >> 16), Ordinal: uint8(at >> 8), IsText: in.Bool()},
			among: uint8(at), key: in.String(),
			use: logtext.Use(in.Int(int(logtext.LastUse))), watch: watch(in.Int(int(lastWatch))), records: in.Int(e.records),
		}
		p.negatives = in.Int(p.records)
		// Only their number is stored, since a hash would give a short quotation away.
		for i := range in.Int(maxWordings + 1) {
			p.wordings = append(p.wordings, uint64(i))
		}
		left := p.records - p.negatives
		for range in.Int(maxSpellings + 1) {
			c := spellingCount{spelling: spelling(in.Uint64() % (1 << spellingBits)), count: in.Int(left)}
			p.counts, left = append(p.counts, c), left-c.count
		}
		p.highestShares = readShares(in)
		if version >= 3 {
			p.readFields(in)
		} else if p.use >= logtext.Flag {
			p.sense = logtext.OutcomeSense
		}
		if p.records == 0 {
			in.Fail(errors.New("a place of a value has no records"))
		}
		e.places = append(e.places, p)
	}
	return e
}

func writeShares(w *wire.Writer, highestShares []kindShare) {
	w.Int(len(highestShares))
	for _, kindShare := range highestShares {
		w.Uint64(uint64(kindShare.kind))
		w.Float(kindShare.share)
	}
}

func readShares(in *wire.Reader) (highestShares []kindShare) {
	for range in.Int(maxKindShares) {
		highestShares = append(highestShares, kindShare{Value(in.Uint64()), min(max(in.Float(), 0), 1)})
	}
	return highestShares
}

// writeFields writes what format 3 added to a place.
func (p *place) writeFields(w *wire.Writer) {
	writeInts(w, int(p.sense), p.labels, p.failedLabels, p.failedNumbers)
	w.Bool(p.isVaried)
	for _, c := range p.counts {
		w.String(c.shown)
	}
	writeShares(w, p.recent)
	s := &p.spread
	w.Bool(s.drifts)
	writeInts(w, int(s.unit), int(s.taught), s.zeros, s.fractions, s.first, len(s.counts))
	writeInts(w, s.counts...)
}

func (p *place) readFields(in *wire.Reader) {
	p.sense, p.labels, p.failedLabels, p.failedNumbers = logtext.Sense(in.Int(int(logtext.FailureSense))), in.Int(p.records), in.Int(p.records), in.Int(p.records)
	p.isVaried = in.Bool()
	for i := range p.counts {
		p.counts[i].shown = in.String()
	}
	p.recent = readShares(in)
	largest := magnitudeOf(largestNumber)
	p.spread = spread{
		drifts: in.Bool(), unit: logtext.Unit(in.Int(int(logtext.Bytes))), taught: magnitude(in.Int(int(largest))),
		zeros: in.Int(p.records), fractions: in.Int(p.records), first: in.Int(largest.bucket()),
	}
	for range in.Int(min(maxBuckets, largest.bucket()+1-p.spread.first)) {
		p.spread.counts = append(p.spread.counts, in.Int(p.records))
	}
}
