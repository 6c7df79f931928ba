package input

// HasKey reports whether the record belongs to a sequence.
func (r *Record) HasKey() bool { return r.Key != "" || r.Format.holdsEvents() }
