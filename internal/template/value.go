package template

// Value is the most unusual value in a message of a known event: its place in
// the template, and what stood there. Zero means that all values were the usual ones.
type Value uint64
