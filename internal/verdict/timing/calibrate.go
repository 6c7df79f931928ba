package timing

import (
	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// Train learns how late healthy sequences are.
func (v *Evidence) Train(t *evidence.Training) error {
	// A refresh deals the delays out anew, and only the old tail knows which came together.
	if earlier, ok := t.Earlier.(*Evidence); ok && t.Refreshed != nil {
		if timed := profile.TimedCount(earlier.model.Samples); timed > 0 && timed >= min(evidence.EnoughSequences, profile.TimedCount(v.model.Samples)/2) {
			v.lateness = earlier.lateness
			return nil
		}
	}
	v.lateness = calibrate(v.model.Samples, len(v.model.Causes), v.model.Constants)
	return nil
}

// Write stores the calibration. The paces follow from the samples.
func (v *Evidence) Write(w *wire.Writer) { v.lateness.Write(w) }

// Read reads what Write wrote.
func (v *Evidence) Read(r *wire.Reader) { v.lateness = calibration.ReadTail(r) }

// calibrate returns the tail of the greatest lateness in held-out sequences.
func calibrate(samples []profile.Sample, events int, constants *profile.Constants) calibration.Tail {
	var observations []calibration.Observation
	var suspicions []float64
	var all, suspects float64
	for fold := range calibration.NumFolds {
		t := newTable(samples, events, constants, func(serial int) bool { return serial%calibration.NumFolds != fold })
		profile.EachTimed(samples, func(serial int, s *profile.Sample, delays []sequence.Delay) {
			if t == nil || s.Picked || serial%calibration.NumFolds != fold {
				return
			}
			var latest lateStep
			for at := 1; at < len(delays); at++ {
				step := lateStep{delay: sequence.DurationOf(delays[at])}
				if t.judge(&step, s.Events[at-1], s.Events[at]) && step.lateness > latest.lateness {
					latest = step
				}
			}
			// As in screen, ten times the limit is suspected of being a fault, unless it is routine.
			suspicion := 1 - calibration.Below(latest.excess, 1)
			observations, suspicions = append(observations, calibration.Observation{Value: latest.lateness, Mass: s.Weight}), append(suspicions, suspicion)
			all, suspects = all+s.Weight, suspects+s.Weight*suspicion
		})
	}
	for i, suspicion := range suspicions {
		observations[i].Mass *= 1 - suspicion*calibration.Below(suspects/all, constants.RoutineShare)
	}
	return calibration.NewTail(observations, max(minLatenessUnit, calibration.FittedUnit(observations)))
}

const (
	// However regular training was, it takes this much lateness to add a decade.
	minLatenessUnit = 0.5
	// Time gets a tenth of the false alarms that a threshold stands for. It is the
	// evidence that changes most from one healthy day to the next.
	timeHandicap = 1
)
