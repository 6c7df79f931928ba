package verdict

import (
	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/failure"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/shape"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/timing"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// readEarlyFormat reads the rest of a detector of format 1 or 2, which had no sections,
// and sorts it into them. What format 1 stored fits other measures, so it gives none.
func (d *Detector) readEarlyFormat(r *wire.Reader, version int) sections {
	var shapes, times, failures wire.Writer
	copyTail := func(to *wire.Writer) {
		tail := calibration.ReadTail(r)
		tail.Write(to)
	}
	shapes.Float(r.Float())
	const shapeTails = 5
	for range shapeTails {
		copyTail(&shapes)
	}
	if version == 1 {
		return nil
	}
	copyTail(&times)
	for e := range d.coarse {
		d.model.Owners[e] = r.String()
		shapes.Share(r.Share())
		failures.Share(r.Share())
		d.coarse[e] = r.Bool()
	}
	return sections{shape.Spec.Name: shapes.Data, timing.Spec.Name: times.Data, failure.Spec.Name: failures.Data}
}

// writeFormat2 undoes readEarlyFormat. A detector of windows has the sections of no sequences.
func (d *Detector) writeFormat2(w *wire.Writer) {
	section := func(spec evidence.Spec) *wire.Reader {
		e := d.named(spec.Name)
		if e == nil {
			none := evidence.Model{Events: d.model.Events, Constants: d.model.Constants, Profile: d.model.Profile}
			e = spec.New(&none)
			_ = e.Train(&evidence.Training{Folds: profile.NewFolds(nil, 0, none.Constants), Advance: func() error { return nil }})
		}
		var own wire.Writer
		e.Write(&own)
		return wire.NewReader(own.Data)
	}
	shapes, times, failures := section(shape.Spec), section(timing.Spec), section(failure.Spec)
	w.Float(shapes.Float())
	for _, r := range []*wire.Reader{shapes, shapes, shapes, shapes, shapes, times} {
		tail := calibration.ReadTail(r)
		tail.Write(w)
	}
	for e, owner := range d.model.Owners {
		w.String(owner)
		w.Share(shapes.Share())
		w.Share(failures.Share())
		w.Bool(d.coarse[e])
	}
}
