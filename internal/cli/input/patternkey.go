package input

import "strings"

// cutKeys counts, among the first keys of a pattern, those that stop inside an
// id. Such a pattern silently merges sequences, as req-\d+ does on hex ids.
type cutKeys struct {
	checked, cut int
	key, whole   string // the first
}

const keysToCheck = 1000

// findKey applies the key pattern to some text.
func (r *reader) findKey(text string) string {
	key := r.pattern.Find(text)
	if key != "" && r.Named.KeyPattern != "" && r.cutKeys.checked < keysToCheck {
		r.cutKeys.check(text, key)
	}
	return key
}

// prefixKey applies the key pattern to the current record's prefix.
func (r *reader) prefixKey() string {
	if text := r.lines.prefix().text; text != "" {
		return r.findKey(text)
	}
	return ""
}

func (c *cutKeys) check(text, key string) {
	const wordCharacters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
	c.checked++
	if !strings.ContainsAny(key[len(key)-1:], wordCharacters+"-_") {
		return
	}
	var whole string
	for _, rest, found := strings.Cut(text, key); found; _, rest, found = strings.Cut(rest, key) {
		tail := rest[:len(rest)-len(strings.TrimLeft(rest, wordCharacters))]
		if tail == "" {
			return
		}
		if whole == "" {
			whole = key + tail
		}
	}
	c.cut++
	if c.cut == 1 {
		c.key, c.whole = strings.Clone(key), whole
	}
}

func (c *cutKeys) many() bool { return 4*c.cut > c.checked }
