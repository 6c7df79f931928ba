package template

// KnowsExports reports whether the events were made as models since format 3
// make them, from all that a table, an export or a tool's prefix says.
func (v *Vocabulary) KnowsExports() bool { return v.reader.ReadsMoreHeaders() }
