package input

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const stdinPath = "-"

// Files returns the files that Read would read, in order.
func Files(args []string) ([]string, error) {
	return new(losses).expand(args)
}

// expand resolves folders and globs. A file that is named twice is read once,
// since reading it again would double the events of each of its sequences.
func (l *losses) expand(args []string) ([]string, error) {
	var paths []string
	seen := map[string]bool{}
	for _, arg := range args {
		files, err := filesOf(arg)
		if err != nil {
			return nil, err
		}
		for _, path := range files {
			identity := realPath(path)
			if seen[identity] {
				l.warn("%s is named more than once, and is read once", path)
				continue
			}
			seen[identity] = true
			paths = append(paths, path)
		}
	}
	return paths, nil
}

func realPath(path string) string {
	if path == stdinPath {
		return path
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return path
}

func filesOf(arg string) ([]string, error) {
	if arg == stdinPath {
		return []string{arg}, nil
	}
	matches := []string{arg}
	if _, err := os.Stat(arg); err != nil {
		if !strings.ContainsAny(arg, "*?[") {
			return nil, fileError(arg, err)
		}
		matches, err = filepath.Glob(arg)
		if err != nil {
			return nil, fileError(arg, err)
		}
	}
	var files []string
	for _, match := range matches {
		below, err := filesBelow(match)
		if err != nil {
			return nil, err
		}
		files = append(files, below...)
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s: no files found", arg)
	}
	return oldestFirst(files), nil
}

// filesBelow lists a folder's regular files at any depth, by name. It leaves
// out hidden ones, and follows links to files but not to folders.
func filesBelow(root string) ([]string, error) {
	if info, err := os.Stat(root); err != nil {
		return nil, fileError(root, err)
	} else if !info.IsDir() {
		return []string{root}, nil
	}
	entries, err := os.ReadDir(root)
	if err != nil {
		return nil, fileError(root, err)
	}
	var files []string
	for _, entry := range entries {
		path := filepath.Join(root, entry.Name())
		switch {
		case strings.HasPrefix(entry.Name(), "."):
		case entry.IsDir():
			below, err := filesBelow(path)
			if err != nil {
				return nil, err
			}
			files = append(files, below...)
		default:
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
				files = append(files, path)
			}
		}
	}
	return files, nil
}

// fileError names the file once, without the system call.
func fileError(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
