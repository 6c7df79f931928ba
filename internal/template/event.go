// Package template turns log messages into events: small integers that are equal
// for messages that say the same thing about different values.
//
// Package logtext reads a message as its level and its words, without whatever
// looks like data, so most messages are matched by one hash and one look-up.
// Only values that look like words, such as user names, need training: a [Miner]
// finds the places where they stand and opens those to other words. It also
// counts the numbers in each place, so that [Vocabulary.Read] can report a 500
// where training saw 200.
//
// Two invariants hold. A word that tells of a failure never fills an open place.
// And of the patterns that fit a message the earliest wins, so patterns that
// are added later take no message away from an older event.
package template

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// Spec says how messages become events. It travels in the model.
type Spec struct {
	// Attribute names the field whose value is the event, verbatim and whatever
	// the level. Without it, the event is the template of the message.
	Attribute string
	// Masks are regular expressions. What they match is a value.
	Masks []string
	// IgnoreFields are never read, nor is anything within them.
	IgnoreFields []string
	// Identifiers are the fields that hold a record's key, source or time. They are no evidence.
	Identifiers []string
}

func (s Spec) clone() Spec {
	return Spec{s.Attribute, slices.Clone(s.Masks), slices.Clone(s.IgnoreFields), slices.Clone(s.Identifiers)}
}

func (s Spec) checkFields() error {
	if len(s.IgnoreFields) > MaxIgnoreFields {
		return fmt.Errorf("%d fields to ignore are more than the limit of %d", len(s.IgnoreFields), MaxIgnoreFields)
	}
	for _, name := range s.IgnoreFields {
		if !strings.ContainsFunc(name, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }) || strings.ContainsAny(name, "*,") {
			return fmt.Errorf("%q is not the name of a field to ignore; name one field, or an object to ignore all its members", name)
		}
	}
	return nil
}

// ID is an event. Known events count from zero. An unseen one has the top bit
// set over its severity and a hash of its words, which is the same in every run.
type ID uint64

const unseenBit ID = 1 << 63

// Known reports whether training saw the event.
func (id ID) Known() bool { return id&unseenBit == 0 }

// Draft stands for an event while its template is not yet final. Drafts count
// from zero, and several may become one event.
type Draft uint32

const (
	// MaxTemplates is the most templates that a vocabulary holds.
	MaxTemplates = 20_000
	// MaxMasks is the most masks of a [Spec].
	MaxMasks = logtext.MaxMasks
	// MaxIgnoreFields is the most fields that it ignores.
	MaxIgnoreFields = logtext.MaxIgnoredFields
	// MaxValues is the most events that it holds when they come from an attribute.
	MaxValues = 2_000_000
)

// ErrTooManyTemplates reports that a message would pass [MaxTemplates] or [MaxValues].
var ErrTooManyTemplates = errors.New("too many templates")
