package verdict

import (
	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/failure"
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
