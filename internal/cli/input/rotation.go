package input

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// rotatedName matches app.log.1 and app.log-20260314, gzipped or not.
var rotatedName = regexp.MustCompile(`^(.+?)(?:\.(\d{1,4})|[.-](\d{4}-?\d\d-?\d\d[\d_T.-]*))(?:\.gz)?$`)

// oldestFirst puts the rotated copies of a log before it. Their names sort the
// other way, which would turn round the requests that span a rotation. Numbered
// files without the log itself stay as they are: they may be its pieces.
func oldestFirst(paths []string) []string {
	type rotated struct {
		path   string
		number int
		date   string
	}
	present := map[string]bool{}
	for _, path := range paths {
		present[path] = true
	}
	copies := map[string][]rotated{}
	var logs []string
	for _, path := range paths {
		match := rotatedName.FindStringSubmatch(path)
		if match == nil || !present[match[1]] {
			logs = append(logs, path)
			continue
		}
		number, _ := strconv.Atoi(match[2])
		copies[match[1]] = append(copies[match[1]], rotated{path, number, match[3]})
	}

	ordered := make([]string, 0, len(paths))
	var add func(path string)
	add = func(path string) {
		slices.SortStableFunc(copies[path], func(a, b rotated) int {
			return cmp.Or(b.number-a.number, strings.Compare(a.date, b.date))
		})
		for _, older := range copies[path] {
			add(older.path)
		}
		ordered = append(ordered, path)
	}
	for _, path := range logs {
		add(path)
	}
	return ordered
}
