package template

import "slices"

// Retain returns a vocabulary with only the wanted events, in their order, and the
// new ID of each of them. Messages of the others become unseen, unless a pattern
// that is left fits them too.
func (v *Vocabulary) Retain(wanted []bool) (*Vocabulary, []ID) {
	kept, ids := v.clone(), make([]ID, v.Len())
	next := ID(0)
	for id := range ids {
		ids[id] = unseenBit
		if wanted[id] {
			ids[id] = next
			next++
		}
	}
	kept.names, kept.severities, kept.values = retained(kept.names, wanted), retained(kept.severities, wanted), retained(kept.values, wanted)
	for hash, id := range v.attributes {
		kept.attributes[hash] = ids[id]
		if !wanted[id] {
			delete(kept.attributes, hash)
		}
	}
	patterns := slices.DeleteFunc(slices.Clone(v.index.patterns), func(p pattern) bool { return !wanted[p.event] })
	for i := range patterns {
		patterns[i].event = ids[patterns[i].event]
	}
	kept.setPatterns(patterns)
	kept.prepare()
	return &kept, ids
}

func retained[T any](byEvent []T, wanted []bool) (kept []T) {
	for id, item := range byEvent {
		if wanted[id] {
			kept = append(kept, item)
		}
	}
	return kept
}
