package learn

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// Progress says how far the gathering has come.
type Progress struct {
	// Learned and Incomplete count the sequences that have closed.
	Learned, Incomplete int
	// Records counts those that passed on unscored, and LearnedRecords those of
	// them that the model is made from.
	Records, LearnedRecords int
	// Watched counts the records that activity has learned from, with a key or without.
	Watched int
	// Spent is the time from the first record of each run of the collector to its end.
	Spent time.Duration
}

// note is what a learner stores beside its trainer.
type note struct {
	Progress
	Distinct, Events int
}

// Progress says how far the gathering has come.
func (l *Learner) Progress() Progress {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.progressNow()
}

func (l *Learner) progressNow() Progress {
	progress := l.progress
	if !l.began.IsZero() {
		progress.Spent += time.Since(l.began)
	}
	return progress
}

// Goal says in words when learning ends.
func (l *Learner) Goal() string {
	var goals []string
	if l.plan.Sequences > 0 {
		goals = append(goals, fmt.Sprint(l.plan.Sequences, " sequences"))
	}
	if l.plan.Duration > 0 {
		goals = append(goals, fmt.Sprint(l.plan.Duration, " from the first record"))
	}
	return strings.Join(goals, ", or ")
}

// Outlook returns the share of learning that is done, and the time that the rest should take
// at the pace so far. That is zero while there is no telling.
func (l *Learner) Outlook() (done float64, left time.Duration) {
	progress := l.Progress()
	if l.plan.Sequences > 0 {
		done = float64(progress.Learned) / float64(l.plan.Sequences)
	}
	if l.plan.Duration > 0 {
		done = max(done, float64(progress.Spent)/float64(l.plan.Duration))
	}
	if done == 0 || done >= 1 {
		return min(done, 1), 0
	}
	const century = 100 * 365 * 24 * float64(time.Hour)
	return done, time.Duration(min(float64(progress.Spent)*(1-done)/done, century))
}

// Save writes the progress to a file, from when it has begun in this run until Train.
// Logs keep flowing meanwhile. It must not run beside Train.
func (l *Learner) Save(path string) error {
	l.mu.Lock()
	if l.began.IsZero() || l.trainer == nil {
		l.mu.Unlock()
		return nil
	}
	progress := l.trainer.Progress()
	text, _ := json.Marshal(note{l.progressNow(), l.distinct, l.events}) // never fails
	l.mu.Unlock()
	return progress.Save(path, text)
}

// Resume is New for an attempt that goes on from a file. The plan's goals may have changed.
func Resume(path string, plan Plan, round int32, logger *zap.Logger) (*Learner, error) {
	trainer, text, err := model.Resume(path, plan.Settings)
	if err != nil {
		return nil, err
	}
	var saved note
	if err := json.Unmarshal(text, &saved); err != nil {
		return nil, fmt.Errorf("%s: the file is damaged: %w", path, err)
	}
	l := newLearner(plan, trainer, round, logger)
	l.progress, l.distinct, l.events = saved.Progress, saved.Distinct, saved.Events
	l.fit()
	l.checkGoals()
	return l, nil
}
