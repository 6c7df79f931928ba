package modelsource

import (
	"context"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/learn"
)

func (s *Source) startLearning() error {
	s.rounds++
	learner, err := learn.New(*s.Learn, s.rounds, s.Throttled)
	if err != nil {
		return err
	}
	s.useLearner(learner)
	_ = os.Remove(s.progressPath()) // there may be none
	s.Logger.Info("Learning a model; records pass on unscored until it is ready", zap.String("path", s.Path), zap.String("goal", learner.Goal()))
	return nil
}

func (s *Source) useLearner(learner *learn.Learner) {
	s.state.Store(&State{Settings: s.Learn.Settings, Learner: learner})
	s.reported, s.progressSaved = time.Now(), time.Now()
}

func (s *Source) train(ctx context.Context, learner *learn.Learner) {
	progress := learner.Progress()
	s.Logger.Info("Training", zap.Int("sequences", progress.Learned), zap.Int("incomplete_sequences", progress.Incomplete))
	s.SaveProgress() // training can take a while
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
		s.tellReport(report)
		s.unsaved = m
		s.save()
		err = s.use(m)
	}
	if err != nil {
		s.Metrics.ModelLoaded(err)
		s.Logger.Error("Training failed; learning starts again", zap.Error(err))
		_ = s.startLearning() // the same plan has been accepted before
		return
	}
	s.dropProgress()
	s.tellUnscored(learner.Progress())
}

func (s *Source) tellReport(report model.Report) {
	for _, warning := range report.Warnings {
		s.Logger.Warn("The learned model has a weakness", zap.String("warning", warning))
	}
	if report.SetAside == 0 {
		return
	}
	var reasons []string
	for _, strange := range report.Strangest {
		reasons = append(reasons, strange.Reason)
	}
	s.Logger.Info("Some sequences look like faults, so they were not learned as normal. "+
		"If all were healthy, set model.learn.trust, delete the model and restart",
		zap.Int("sequences", report.SetAside), zap.Strings("strangest", slices.Compact(reasons)))
}

// tellUnscored warns if many more records went by than learning needed, as a backlog
// does. With no more logs to come, there would otherwise be no sign of a verdict.
func (s *Source) tellUnscored(progress learn.Progress) {
	if progress.Learned == 0 {
		return // nothing has a key, so nothing gets a verdict
	}
	level := zap.InfoLevel
	if progress.Records > progress.LearnedRecords+progress.LearnedRecords/10 {
		level = zap.WarnLevel
	}
	s.Logger.Log(level, "Records that came while learning have passed on unscored, and only later ones get a verdict. "+
		"To score them, run: grammaranomaly score --model "+shellWord(s.Path)+" FILE..., on the log files or on the file exporter's output",
		zap.Int("unscored_records", progress.Records), zap.Int("learned_from", progress.LearnedRecords))
}

var plainWord = regexp.MustCompile(`^[\w./-]+$`)

func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// tellIdleOptions is for one who adds a mask or a field to ignore and restarts, but keeps the model.
func (s *Source) tellIdleOptions() {
	if s.Learn == nil {
		return
	}
	wanted, has := s.Learn.Settings.Event, s.State().Settings.Event
	const remedy = " has no effect on a model that exists; delete it and restart to learn again"
	if len(wanted.Masks) > 0 && !slices.Equal(wanted.Masks, has.Masks) {
		s.Logger.Warn("model.learn.masks"+remedy, zap.Strings("masks_in_use", has.Masks))
	}
	if len(wanted.IgnoreFields) > 0 && !slices.Equal(wanted.IgnoreFields, has.IgnoreFields) {
		s.Logger.Warn("model.learn.ignore_fields"+remedy, zap.Strings("ignore_fields_in_use", has.IgnoreFields))
	}
}
