package template

import "github.com/grammaranomaly/grammaranomaly/internal/logtext"

// Severity is how much trouble an event tells of. Its values are ordered.
type Severity uint8

const (
	// Plain means that nothing tells of trouble.
	Plain Severity = iota
	// Warning is the level WARN, or a word that tells of a failure at a lower level.
	Warning
	// Failure is the level ERROR.
	Failure
	// Fatal is the level FATAL.
	Fatal
)

// An unseen ID has its severity in the two bits below unseenBit.
const (
	severityShift    = 61
	severityBits  ID = 3 << severityShift
)

func unseenID(hash uint64, severity Severity) ID {
	return ID(hash)&^severityBits | ID(severity)<<severityShift | unseenBit
}

// Severity returns how much trouble a known or unseen event tells of, in constant time.
func (v *Vocabulary) Severity(id ID) Severity {
	if !id.Known() {
		return id.severity()
	}
	if id >= ID(len(v.severities)) {
		return Plain
	}
	return v.severities[id]
}

func severityOf(level logtext.Level) Severity {
	return Severity(max(level, logtext.Info) - logtext.Info)
}

func (v *Vocabulary) severityOfAttribute(text string) Severity {
	return severityOf(v.reader.TroubleOfName(text, nil, 0))
}

// rateByNames gives the events of format 1 the severities that it does not store.
func (v *Vocabulary) rateByNames() {
	v.severities = make([]Severity, v.Len())
	if v.spec.Attribute != "" {
		for id, name := range v.names {
			v.severities[id] = v.severityOfAttribute(name)
		}
	}
	for _, p := range v.index.patterns {
		var afterValue logtext.WordSet
		for i := range p.words {
			if p.placeholders[i].most > 0 {
				afterValue.Add(i)
			}
		}
		v.severities[p.event] = severityOf(max(p.level, v.reader.TroubleOfName(v.names[p.event], p.words, afterValue)))
	}
}
