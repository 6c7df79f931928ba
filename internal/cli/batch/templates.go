package batch

import (
	"cmp"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Mined is the events of some files.
type Mined struct {
	Templates []Template
	// Lines has an index into Templates for each record, or NoEvent.
	Lines []int32
}

// NoEvent stands for a blank line of text.
const NoEvent = -1

// Template is one event, with how often it occurs.
type Template struct {
	Name, Example string
	Count         int
}

// Mine finds the events that training on the files would find. It needs no key.
func Mine(files []string, options input.Options, spec template.Spec) (Mined, []string, error) {
	spec.Attribute = options.EventField
	miner, err := template.NewMiner(spec)
	if err := cmp.Or(err, checkSpec(spec, options)); err != nil {
		return Mined{}, nil, err
	}
	var mined Mined
	options.EveryLine = true
	warnings, err := input.Read(files, options, func(record *input.Record) (err error) {
		if len(mined.Lines) == 0 && record.Verbatim {
			spec = specFor(record, options, spec)
			miner, err = template.NewMiner(spec)
		}
		if err != nil {
			return err
		}
		if record.Blank {
			mined.Lines = append(mined.Lines, NoEvent)
			return nil
		}
		if err := checkKind(record, spec); err != nil {
			return err
		}
		draft, err := miner.Add(record.Message)
		mined.Lines = append(mined.Lines, int32(draft))
		return withRemedy(err, spec)
	})
	if err != nil {
		return Mined{}, nil, err
	}

	vocabulary, ids := miner.Freeze()
	mined.Templates = make([]Template, vocabulary.Len())
	for i, draft := range mined.Lines {
		if draft == NoEvent {
			continue
		}
		id := ids[draft]
		mined.Lines[i] = int32(id)
		mined.Templates[id].Count++
		if mined.Templates[id].Count == 1 {
			mined.Templates[id].Name, mined.Templates[id].Example = vocabulary.Name(id), miner.Example(template.Draft(draft))
		}
	}
	return mined, warnings, nil
}
