package template

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

const (
	shortNameBytes = 160
	// maxNameBytes is for names whose short forms are the same.
	maxNameBytes = 400
)

// Name returns a known event's template, with <*> for values, or its value of
// the attribute. It returns "" for any other ID.
func (v *Vocabulary) Name(id ID) string {
	if id >= ID(len(v.names)) {
		return ""
	}
	return v.names[id]
}

// Describe returns the name of a message's event. For an unseen event that is
// a template of the message itself, which hides every word that could be a
// value, and then its cause. An unseen value of an attribute is its own name.
func (v *Vocabulary) Describe(m logtext.Message) string {
	if id := v.Match(m); id.Known() {
		return v.Name(id)
	}
	if v.spec.Attribute != "" {
		return attributeName(m.Text)
	}
	r := v.reader.Begin(m)
	defer r.Release()
	s := r.Sentence()
	name := v.describeUnseen(s)
	if cause := v.describeCause(r, s); !strings.Contains(name, cause) {
		name += ": " + cause
	}
	return name
}

// Show returns a log line as a report may show it. That is without the fields that are
// ignored, and with those outside its text, as far as they could be evidence and hold no name or secret.
func (v *Vocabulary) Show(line string, fields logtext.Fields) (text, shownFields string) {
	return v.reader.WithoutIgnored(line), v.reader.ShowFields(fields)
}

func (v *Vocabulary) describeUnseen(s *logtext.Sentence) string {
	names, nearest := v.index.follow(s)
	template := s.Describe(names, func(hash uint64) bool { return v.fixedWords[hash] })
	var other string
	if nearest != noPattern {
		other = v.names[v.index.patterns[nearest].event]
	}
	return logtext.Shorten(template, shortNameBytes, other)
}

// follow goes along the templates that start as s does. It returns the words of
// s that stand where those have a name, and one of those that go furthest.
func (x *index) follow(s *logtext.Sentence) (names logtext.WordSet, nearest int32) {
	at := x.node(logtext.LevelHash(s.Level))
	nearest = noPattern
	skipped := false
	for i := 0; i < s.Len() && at.used; i++ {
		if next := x.node(logtext.Chain(at.hash, s.Words[i].Hash)); next.used {
			at, skipped, nearest = next, false, next.example
			continue
		}
		if at.takes&takesNames == 0 || skipped || s.TellsOutcome(i) || i == 0 && !x.node(logtext.Chain(at.hash, s.Words[1].Hash)).used {
			break
		}
		names.Add(i)
		skipped = true
	}
	return names, nearest
}

// addNames names new events by their templates, shortened where that leaves
// them different, and numbered where even the longer names are the same.
func (v *Vocabulary) addNames(templates []string) {
	short := make([]string, len(templates))
	alike := map[string][]string{}
	for i, template := range templates {
		short[i] = logtext.Shorten(template, shortNameBytes, "")
		alike[short[i]] = append(alike[short[i]], template)
	}
	taken := map[string]bool{}
	for _, name := range v.names {
		taken[name] = true
	}
	for i, template := range templates {
		name := short[i]
		if others := alike[name]; len(others) > 1 || taken[name] {
			other := slices.IndexFunc(others, func(other string) bool { return other != template })
			name = logtext.Shorten(template, maxNameBytes, others[max(other, 0)])
		}
		for taken[name] {
			name = fmt.Sprintf("%s #%d", name, v.Len())
		}
		taken[name], v.names = true, append(v.names, name)
	}
}

// attributeName returns an attribute's value as a name. One that had to be
// changed ends in part of its hash, which keeps it different from the others.
func attributeName(text string) string {
	name := strings.ToValidUTF8(logtext.Truncate(text, maxNameBytes), "\uFFFD")
	if name != text {
		return fmt.Sprintf("%s #%08x", name, uint32(xxhash.Sum64String(text)))
	}
	return strings.Clone(text)
}
