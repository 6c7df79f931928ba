package modelsource

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/learn"
)

const progressInterval = 30 * time.Second

func (s *Source) startLearning() error {
	s.rounds++
	learner, err := learn.New(*s.Learn, s.rounds, s.Throttled)
	if err != nil {
		return err
	}
	s.state.Store(&State{Settings: s.Learn.Settings, Learner: learner})
	s.reported = time.Now()
	s.Logger.Info("Learning a model; records pass on unscored until it is ready", zap.String("path", s.Path))
	return nil
}

func (s *Source) watchLearning() {
	learner := s.State().Learner
	if learner == nil {
		return
	}
	learner.CheckTime()
	if time.Since(s.reported) >= progressInterval {
		s.reported = time.Now()
		progress := learner.Progress()
		s.Logger.Info("Still learning", zap.Int("sequences", progress.Learned), zap.Int("incomplete_sequences", progress.Incomplete))
	}
}

func (s *Source) train(ctx context.Context, learner *learn.Learner) {
	progress := learner.Progress()
	s.Logger.Info("Training", zap.Int("sequences", progress.Learned), zap.Int("incomplete_sequences", progress.Incomplete))
	m, report, err := learner.Train(ctx)
	if err != nil && ctx.Err() != nil {
		return
	}
	// A file that came meanwhile, perhaps from another replica, is what a restart
	// would use, so it wins.
	s.reload()
	if s.State().Learner == nil {
		return
	}
	if err == nil {
		for _, warning := range report.Warnings {
			s.Logger.Warn("The learned model has a weakness", zap.String("warning", warning))
		}
		s.unsaved = m
		s.save()
		err = s.use(m)
	}
	if err != nil {
		s.Metrics.ModelLoaded(err)
		s.Logger.Error("Training failed; learning starts again", zap.Error(err))
		_ = s.startLearning() // the same plan has been accepted before
	}
}
