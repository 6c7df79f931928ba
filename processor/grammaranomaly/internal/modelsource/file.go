package modelsource

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func (s *Source) load() error {
	// Before reading, so that a change meanwhile is noticed next time.
	s.file, _ = os.Stat(s.Path)
	had := s.fileChecksum
	s.fileChecksum = ""
	var inUse *model.Model
	if state := s.State(); state != nil {
		inUse = state.Model
	}
	m, err := model.Reload(s.Path, inUse)
	if err != nil {
		return err
	}
	// A volume may write the same bytes again, which must not undo an unsaved refresh.
	if m.Checksum() != had && m != inUse {
		err = s.use(m)
	}
	if err != nil {
		return fmt.Errorf("model %s: %w", s.Path, err)
	}
	s.unsaved, s.fileChecksum = nil, m.Checksum()
	return nil
}

// reload polls rather than subscribes, which works through swapped symbolic links
// and on network file systems alike. Each change is tried, and reported, once.
func (s *Source) reload() {
	if !s.hasChanged() {
		return
	}
	if err := s.load(); err != nil {
		s.Metrics.ModelLoaded(err)
		s.Logger.Error("Cannot reload the model; carrying on as before", zap.Error(err))
	}
}

func (s *Source) hasChanged() bool {
	now, _ := os.Stat(s.Path)
	return !unchanged(s.file, now)
}

func unchanged(a, b fs.FileInfo) bool {
	if a == nil || b == nil {
		return a == nil && b == nil
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && a.Mode() == b.Mode()
}

// save writes a learned model, but never over a file that someone else has put there.
func (s *Source) save() {
	if s.unsaved == nil {
		return
	}
	err := fmt.Errorf("%s is in the way, and is no model that can be used", s.Path)
	if s.file == nil {
		err = s.unsaved.Save(s.Path)
	}
	if err != nil {
		s.Throttled.Error("Cannot save the learned model; it is in use, and saving will be tried again", zap.Error(err))
		return
	}
	s.unsaved = nil
	s.Logger.Info("Learned model saved", zap.String("path", s.Path))
}

// checkWritable does as saving will: it makes a new file beside the model.
func checkWritable(path string) error {
	probe, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err == nil {
		err = errors.Join(probe.Close(), os.Remove(probe.Name()))
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err // the probe's name would only confuse
	}
	if err != nil {
		return fmt.Errorf("model.path: cannot write the learned model to %s: %w", path, err)
	}
	return nil
}
