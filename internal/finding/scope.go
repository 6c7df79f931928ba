package finding

// OfRecord reports whether one record shows findings of the kind, so that activity sees them too.
func (k Kind) OfRecord() bool { return k == NewEvent || k == RareEvent || k == Surge || k.IsValue() }

// IsSymptom reports whether a finding is a mere change in the pace or the mix of known
// lines. That is often the first sign of something graver.
func (f *Finding) IsSymptom() bool {
	return f.Kind == Fall || f.Kind == PlainValue || f.Kind == Surge && isPlain(f)
}
