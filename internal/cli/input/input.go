// Package input streams log records out of files, whatever their format,
// compression and character set. A record has the key, message and time that
// the processor would see for the same log.
package input

import (
	"cmp"
	"fmt"
	"io"
	"regexp"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// Options say how to read files. The zero value detects the format and finds
// the usual fields.
type Options struct {
	// Named is what the user asked for. It is an error if it does not fit.
	Named Layout
	// Trained is how a model's files were read. It fills in for Named
	// wherever it fits the file at hand.
	Trained Layout
	// EventField names the field whose value is the event. Empty means that
	// events come from messages.
	EventField string
	// PartitionBy names the field whose value is Record.Partition.
	PartitionBy string
	// Keyless delivers records without a key too. It is still an error if no
	// record has a key that the user named.
	Keyless bool
	// EveryLine delivers records without a key too, and blank lines of text.
	EveryLine bool
	// LineByLine makes a record of each line of text, and joins none.
	LineByLine bool
	// Format1 makes the events and the order that models of that format were
	// trained on: text is read line by line and stays in file order, and the
	// field names of exports mean nothing.
	Format1 bool
	// Format2 makes the events of that format: a table gives only its message and
	// its level, by fewer names, and a tool's prefix stays. Format1 implies it.
	Format2 bool

	// Stdin is the file "-".
	Stdin io.Reader
	// Detected, if set, is told before the first record what a later run needs
	// in order to read such files alike.
	Detected func(Layout)
	// KeyChosen, if set and no key is named, is told after the last record what
	// the key was, and which other keys may fit.
	KeyChosen func(note string)
	// Progress, if set, is told how many bytes of a file have been read. The
	// size is 0 where it is unknown.
	Progress func(file string, read, size int64)
}

// Layout says where files keep what a record needs.
type Layout struct {
	Format Format
	// The key comes from KeyPattern if that is set, else from GroupBy. With
	// neither it is the trace id.
	GroupBy      []string
	KeyPattern   string
	MessageField string
	TimeField    string
	// SourceField is [logrecord.DefaultSourceField] if empty.
	SourceField string
	// StartPattern finds the records that begin a new sequence of their key.
	StartPattern string
}

// Or fills in from other what l leaves open, apart from the format.
func (l Layout) Or(other Layout) Layout {
	if !l.namesKey() {
		l.GroupBy, l.KeyPattern = other.GroupBy, other.KeyPattern
	}
	l.MessageField = cmp.Or(l.MessageField, other.MessageField)
	l.TimeField = cmp.Or(l.TimeField, other.TimeField)
	l.SourceField = cmp.Or(l.SourceField, other.SourceField)
	l.StartPattern = cmp.Or(l.StartPattern, other.StartPattern)
	return l
}

func (l Layout) namesKey() bool { return len(l.GroupBy) > 0 || l.KeyPattern != "" }

// Record is one record of a log. Its strings may share memory with much of
// the input, so a caller that keeps one should clone it.
type Record struct {
	Key       string
	Partition string
	Source    string
	// Labels, Count and RepeatsLast are those of [logrecord.Tags].
	Labels      logrecord.Labels
	Count       int
	RepeatsLast bool
	Message     logtext.Message
	// Line is the log's own text, where the format has any.
	Line string
	// Verbatim is set when Message.Text is an event's name, not a message.
	Verbatim bool
	// Blank is set on a blank line of text, which only EveryLine delivers.
	Blank bool
	// NewLine is set on the first event of a sequences line, which begins a
	// new sequence even if its key has been seen.
	NewLine bool
	// LineEvents is about how many events that line has.
	LineEvents int
	// Starts is set if the start pattern matches.
	Starts bool
	// Time is when the program wrote the record, as [logrecord.Record.WrittenAt]
	// gives it, and carried past midnight if it has no date. Zero is none.
	Time int64
	// KeepsPlace is set if Time must not move the record in its sequence.
	KeepsPlace bool
	// Order sorts records whose times are equal or absent, but measures nothing.
	// It is an observed time, a time without seconds or a counter. Zero is none.
	Order int64
	// File counts the files from 1.
	File int
	// Format is that of its file.
	Format Format
	// OTLP is the record as a collector would get it, in files of that format.
	OTLP OTLPRecord
}

// Read hands each record of the named files, folders and globs to visit, in
// file order. The record is reused between calls. An error from visit stops
// the read and is returned with the file and line. The warnings tell of what
// was skipped or assumed.
func Read(args []string, options Options, visit func(*Record) error) (warnings []string, err error) {
	r, err := newReader(options, visit)
	if err != nil {
		return nil, err
	}
	paths, err := r.expand(args)
	if err != nil {
		return nil, err
	}
	for _, path := range paths {
		if err := r.readFile(path); err != nil {
			return nil, err
		}
	}
	if err := r.conclude(); err != nil {
		return nil, err
	}
	return r.warnings, nil
}

// reader holds the state of one Read.
type reader struct {
	Options
	visit func(*Record) error

	layout      Layout // Named, filled in from Trained
	pattern     *logrecord.KeyPattern
	start       *regexp.Regexp
	sourceField string
	cutKeys     cutKeys
	clock       clock
	timeline    logrecord.Timeline
	fileNames   fileNames

	lines                        *lines // of the current file
	format                       Format
	fileTags                     logrecord.Tags // what its path says
	record                       Record
	delivered, keyed             int
	requests                     int // of OTLP
	unnamed                      int // sequences lines without a key
	files                        int // that hold anything
	sawText, sawStart, sawSource bool
	losses
}

func newReader(options Options, visit func(*Record) error) (*reader, error) {
	options.Format2 = options.Format2 || options.Format1
	r := &reader{Options: options, visit: visit, layout: options.Named.Or(options.Trained)}
	r.sourceField = cmp.Or(r.layout.SourceField, logrecord.DefaultSourceField)
	var err error
	if r.layout.KeyPattern != "" {
		r.pattern, err = logrecord.CompileKeyPattern(r.layout.KeyPattern)
		if err != nil {
			return nil, fmt.Errorf("--key-pattern: %w", err)
		}
	}
	if r.layout.StartPattern != "" {
		r.start, err = regexp.Compile(r.layout.StartPattern)
		if err != nil {
			return nil, fmt.Errorf("--start-pattern: %w", err)
		}
	}
	return r, nil
}

func (r *reader) readFile(path string) error {
	file, err := open(path, r.Stdin, r.Progress)
	if err != nil {
		return err
	}
	defer file.Close()
	r.lines = file.lines
	r.enter(path)
	if len(file.head) == 0 {
		r.warn("%s is empty", r.lines.name)
		return nil
	}
	before := r.counted()

	file.head = r.withoutPrefix(file.head)
	format := r.chooseFormat(file.head)
	if err := r.checkFlagsFit(format); err != nil {
		return fmt.Errorf("%s: %w", r.lines.name, err)
	}
	r.files++
	r.format = format
	if r.files == 1 && r.Detected != nil {
		r.layout.Format = r.formatToRemember(format, file.head)
		r.Detected(r.layout)
	}
	switch format {
	case JSONL:
		err = r.readJSONL(file.head)
	case CSV:
		err = r.readCSV(file.head)
	case OTLP:
		err = r.readOTLP(file.head)
	case Sequences:
		err = r.readSequences(file.head)
	case Pairs:
		err = r.readPairs()
	default:
		err = r.readText(file.head)
	}
	if r.counted() == before {
		r.warn("%s has no records", r.lines.name)
	}
	r.sawText = r.sawText || format == Text
	if at := r.lines.firstLegacy; at > 0 {
		r.warn("%s:%d: not valid UTF-8; read as Windows-1252 (convert any other character set with iconv)", r.lines.name, at)
	}
	return err
}

// checkFlagsFit keeps a flag from being ignored in silence.
func (r *reader) checkFlagsFit(format Format) error {
	if format.holdsEvents() && r.Named.namesKey() {
		return fmt.Errorf("the %s format has its own keys; leave out --group-by and --key-pattern", format)
	}
	if format.holdsEvents() && r.PartitionBy != "" {
		return fmt.Errorf("the %s format has no field %q to partition by", format, r.PartitionBy)
	}
	if format != JSONL && format != CSV && (r.Named.MessageField != "" || r.Named.TimeField != "") {
		r.warn("%s is read as %s, to which --message-field and --time-field do not apply", r.lines.name, format)
	}
	return nil
}

// deliver hands r.record to the visitor.
func (r *reader) deliver() error {
	r.delivered++
	if r.record.Key != "" || r.format.holdsEvents() {
		r.keyed++
	}
	r.record.Count = max(r.record.Count, 1)
	r.record.File, r.record.Format, r.record.Time = r.files, r.format, r.timeline.Place(r.record.Time)
	r.record.Starts = r.start != nil && r.start.MatchString(cmp.Or(r.record.Line, r.record.Message.Text))
	r.sawStart, r.sawSource = r.sawStart || r.record.Starts, r.sawSource || r.record.Source != ""
	if err := r.visit(&r.record); err != nil {
		return r.lines.errorf("%w", err)
	}
	return nil
}

// deliverIfWhole delivers r.record, or counts it as lost if it lacks its event,
// or a key that is needed. The record's fields are only needed to suggest a remedy.
func (r *reader) deliverIfWhole(all func() fields) error {
	hasEvent := !r.record.Verbatim || r.record.Message.Text != "" || r.record.Blank
	if r.record.Key == "" && !r.EveryLine {
		r.keyless.add(r.lines)
		if r.maySuggestKeys() && r.survey.wantsMore() {
			r.survey.add(&r.record, all())
		}
		if !r.Keyless || !hasEvent {
			return nil
		}
	}
	if hasEvent {
		return r.deliver()
	}
	r.eventless.add(r.lines)
	if r.eventless.count == 1 {
		r.eventlessFields = all().names()
	}
	return nil
}

// setTags gives r.record its source, labels and count, and its key if none is named.
func (r *reader) setTags(tags *logrecord.Tags) {
	if r.lines.prefixes.cut != nil {
		r.lines.prefixes.forgetBefore(r.lines.start())
		r.lines.prefix().addTo(tags)
	}
	r.record.Source, r.record.Labels, r.record.Count, r.record.RepeatsLast = tags.Source, tags.Labels, tags.Count, tags.RepeatsLast
	if !r.layout.namesKey() {
		r.record.Key = tags.TraceID()
	}
}

// namesSource is true if the source is a field of the user's choice.
func (r *reader) namesSource() bool { return r.sourceField != logrecord.DefaultSourceField }
