package batch

import (
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Logged is a sequence that still has its messages, so that it can be trained
// on and scored many times. Unlike Train and Score, it holds all text in memory.
type Logged struct {
	Identity
	Messages []logtext.Message
	// Records has a step for each message, with its time and source but no event.
	Records sequence.Sequence
}

// Read returns the sequences that Train and Score would find in the files, and
// warnings. A window of zero is none.
func Read(files []string, options input.Options, window time.Duration) ([]Logged, []string, error) {
	var records groups[logtext.Message]
	how, err := splittingOf(options, model.Settings{Window: window})
	if err != nil {
		return nil, nil, err
	}
	warnings, err := readSteps(files, options, how, func(record *input.Record, step sequence.Step) error {
		message := record.Message.Clone()
		records.add(record, step, message)
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	sequences, err := records.sequences(how)
	logged := make([]Logged, len(sequences))
	for i, s := range sequences {
		logged[i] = Logged{Identity: s.Identity, Messages: s.extras, Records: s.Sequence}
	}
	return logged, warnings, err
}

// AddTo gives the sequence to a trainer.
func (l Logged) AddTo(trainer *model.Trainer) error {
	s := l.Records
	s.Steps = slices.Clone(s.Steps)
	for i, message := range l.Messages {
		draft, err := trainer.Event(l.Partition, message)
		if err != nil {
			return err
		}
		s.Steps[i].Event = template.ID(draft)
	}
	trainer.Add(l.Partition, l.Key, s)
	return nil
}

// Match returns the whole sequence as a partition of a model reads it.
func (l Logged) Match(partition *model.Partition) sequence.Sequence {
	s, unseen := l.Records, unseenNames{}
	s.Steps = slices.Clone(s.Steps)
	for i, message := range l.Messages {
		unseen.read(partition, message, &s.Steps[i], &template.Values{})
	}
	s.Settle(partition, sequence.Cut{})
	s.Unseen = unseen.among(s.Steps)
	return s
}
