package verdict

const MaxMemoEvents = maxMemoEvents

// PinScratch has the pool always get the same one back. The race detector makes a pool forget.
func (d *Detector) PinScratch() {
	s := &scratch{}
	d.scratch.New = func() any { return s }
}

// KeepFirstEvidence makes the detector write a file as if the other kinds came later.
func (d *Detector) KeepFirstEvidence() { d.members = d.members[:1] }
