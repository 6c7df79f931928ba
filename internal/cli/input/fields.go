package input

import (
	"fmt"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// field is a CSV cell or a member of a JSON object.
type field struct {
	name  string
	value string
	// encoded is set when value is still JSON, to be decoded if it is needed.
	encoded bool
}

func (f field) text() string {
	if f.encoded {
		return jsonText(f.value)
	}
	return f.value
}

type fields []field

// maxDepth limits how far a field path reaches into nested objects.
const maxDepth = 16

// find returns the field with a name, or at a dotted path into nested objects.
// An exact name wins over one that differs in case or separators.
func (all fields) find(name string) (found field, ok bool, err error) {
	return all.findWithin(name, maxDepth)
}

func (all fields) findWithin(name string, depth int) (found field, ok bool, err error) {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, logrecord.SameName} {
		for _, f := range all {
			if !same(f.name, name) {
				continue
			}
			if ok && found.text() != f.text() {
				return field{}, false, fmt.Errorf("%s could be the field %s or %s, whose values differ; name one exactly, or rename one",
					quote(name), quote(found.name), quote(f.name))
			}
			found, ok = f, true
		}
		if ok {
			return found, true, nil
		}
	}
	for dot := range len(name) {
		if name[dot] != '.' || depth == 0 {
			continue
		}
		for _, f := range all {
			if logrecord.SameName(f.name, name[:dot]) {
				if found, ok, err := f.members().findWithin(name[dot+1:], depth-1); ok || err != nil {
					return found, ok, err
				}
			}
		}
	}
	return field{}, false, nil
}

// exact returns the first field that is spelled as one of the names.
func (all fields) exact(names ...string) field {
	for _, f := range all {
		if slices.Contains(names, f.name) {
			return f
		}
	}
	return field{}
}

// hasAny does not look into nested objects.
func (all fields) hasAny(names []string) bool {
	return slices.ContainsFunc(all, func(f field) bool { return isAmong(f.name, names) })
}

func isAmong(name string, names []string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return logrecord.SameName(name, other) })
}

// members returns the fields of a nested object, also of one that a container
// runtime or a CSV export has wrapped in a string.
func (f field) members() fields {
	if !strings.Contains(f.value, "{") {
		return nil
	}
	members, _ := parseObject(f.text(), nil)
	return members
}

// flattened lists nested fields under their dotted paths.
func (all fields) flattened() fields {
	const depth = 3
	var flat fields
	var walk func(prefix string, level fields, depth int)
	walk = func(prefix string, level fields, depth int) {
		for _, f := range level {
			if members := f.members(); len(members) > 0 && depth > 0 {
				walk(prefix+f.name+".", members, depth-1)
			} else {
				flat = append(flat, field{name: prefix + f.name, value: f.text()})
			}
		}
	}
	walk("", all, depth)
	return flat
}

func (all fields) names() []string {
	names := make([]string, len(all))
	for i, f := range all {
		names[i] = f.name
	}
	return names
}

// endsWithID is true of names such as request_id, TraceID and uuid.
func endsWithID(name string) bool {
	return strings.HasSuffix(strings.ToLower(name), "id")
}
