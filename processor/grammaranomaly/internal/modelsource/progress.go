package modelsource

import (
	"errors"
	"io/fs"
	"os"
	"time"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/learn"
)

const (
	// saveInterval leaves the other half of a minute for the sequences that are open at a crash.
	saveInterval = 30 * time.Second
	// Progress is logged at a tenth of the time that has been spent, within these bounds.
	minReportInterval, maxReportInterval = 30 * time.Second, 10 * time.Minute
)

func (s *Source) progressPath() string { return s.Path + ".learning" }

// resumeLearning goes on from the last run's progress, if there is any that can be used.
func (s *Source) resumeLearning() error {
	learner, err := learn.Resume(s.progressPath(), *s.Learn, s.rounds+1, s.Throttled)
	if err != nil {
		if !errors.Is(err, fs.ErrNotExist) {
			s.Logger.Warn("Cannot go on from what was learned before the restart; learning starts again", zap.Error(err))
		}
		return s.startLearning()
	}
	s.rounds++
	s.useLearner(learner)
	s.report("Learning goes on from before the restart; records pass on unscored until the model is ready", learner)
	return nil
}

func (s *Source) watchLearning() {
	learner := s.State().Learner
	if learner == nil {
		s.dropProgress()
		return
	}
	learner.CheckTime()
	if time.Since(s.reported) >= min(max(learner.Progress().Spent/10, minReportInterval), maxReportInterval) {
		s.report("Still learning", learner)
	}
	if time.Since(s.progressSaved) >= saveInterval {
		s.SaveProgress()
	}
}

func (s *Source) report(message string, learner *learn.Learner) {
	s.reported = time.Now()
	progress := learner.Progress()
	done, left := learner.Outlook()
	fields := []zap.Field{
		zap.Int("percent", int(100*done)), zap.Int("records", progress.Watched),
		zap.Int("sequences", progress.Learned), zap.Int("incomplete_sequences", progress.Incomplete),
	}
	if left > 0 {
		fields = append(fields, zap.Stringer("time_left", left.Round(time.Second)), zap.String("should_end", time.Now().Add(left).Format(time.RFC3339)))
	}
	s.Logger.Info(message, fields...)
}

// SaveProgress keeps what has been learned so far for the next start. Only Run may call it
// until Run has returned.
func (s *Source) SaveProgress() {
	s.progressSaved = time.Now()
	if learner := s.State().Learner; learner == nil {
		s.dropProgress()
	} else if err := learner.Save(s.progressPath()); err != nil {
		s.Throttled.Error("Cannot save how far learning has come; a restart would lose that", zap.Error(err))
	}
}

// dropProgress removes the file once the model's own is there, so that to delete the model is to learn anew.
func (s *Source) dropProgress() {
	if s.mayHaveProgress && s.unsaved == nil {
		_ = os.Remove(s.progressPath()) // there may be none, or the folder may be read-only
		s.mayHaveProgress = false
	}
}
