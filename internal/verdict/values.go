package verdict

func (d *Detector) oddestValue(s Sequence) (score float64, at int) { return 0, 0 }

func (d *Detector) findOddValues(s Sequence, list []Finding) []Finding { return list }

func (d *Detector) tellValue(s Sequence, at int) Explanation { return Explanation{} }
