package input

import (
	"io"
	"strings"
)

// ReadKeys reads a file that lists one key on each line.
func ReadKeys(path string, stdin io.Reader) (map[string]bool, error) {
	file, err := open(path, stdin, nil)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	keys := map[string]bool{}
	for file.lines.next() {
		if key := strings.TrimSpace(file.lines.text); !isBlankOrComment(key) {
			keys[key] = true
		}
	}
	return keys, file.lines.err()
}
