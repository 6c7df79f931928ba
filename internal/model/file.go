package model

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// MaxFileSize bounds a model file.
const MaxFileSize = 1 << 30

var errFileTooLarge = fmt.Errorf("the file is larger than the limit of %d MiB", MaxFileSize>>20)

// Load reads a model file. Its errors name the file and the cause.
func Load(path string) (*Model, error) { return Reload(path, nil) }

// Reload is Load, but returns the model in use if that is what the file holds, since
// a second copy would double its memory.
func Reload(path string, inUse *Model) (*Model, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, fmt.Errorf("model %s: %w", path, withoutPath(err))
	}
	if inUse != nil {
		if _, _, err := unframe(data); err == nil && checksumOf(data) == inUse.Checksum() {
			return inUse, nil
		}
	}
	m, err := Decode(data)
	if err != nil {
		return nil, fmt.Errorf("model %s: %w", path, err)
	}
	return m, nil
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > MaxFileSize {
		return nil, errFileTooLarge
	}
	return io.ReadAll(io.LimitReader(file, MaxFileSize))
}

// HoldsOtherData reports whether a readable file is something else than a model.
// It reads only the start, so an empty file or a damaged model is not.
func HoldsOtherData(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, int64(len(magic))))
	return !startsAsModel(start)
}

// Save writes the model's file. A reader, or a crash, sees either the old file
// or the whole new one. Where path is a symbolic link, its target is replaced.
func (m *Model) Save(path string) error {
	if err := replaceFile(path, m.Encode()); err != nil {
		return fmt.Errorf("cannot write model %s: %w", path, withoutPath(err))
	}
	return nil
}

func replaceFile(path string, data []byte) error {
	if len(data) > MaxFileSize {
		return errFileTooLarge
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	// The collector often runs as another user than the one who trains.
	mode := fs.FileMode(0o644)
	if old, err := os.Stat(path); err == nil {
		if !old.Mode().IsRegular() {
			return errors.New("it is not a regular file")
		}
		mode = old.Mode().Perm()
	}
	file, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(data)
	if err = errors.Join(err, file.Chmod(mode), file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := os.Rename(file.Name(), path); err != nil {
		return err
	}
	// Not every system can sync a folder, and the file is in place either way.
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return nil
}

// withoutPath drops the file name from an error, for callers that give their own.
func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
