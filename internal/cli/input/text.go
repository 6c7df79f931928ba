package input

import (
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

func (r *reader) readText(head []headLine) error {
	r.textHasSource = r.layout.SourceField != "" || countLines(head, func(line string) bool { return textField(line, r.sourceField) != "" }) > 0
	for text := range r.textRecords(head) {
		// The Collector's file_log receiver trims records too.
		text = strings.TrimSpace(text)
		if text == "" && !r.EveryLine {
			continue
		}
		if err := r.takeText(text); err != nil {
			return err
		}
	}
	return r.lines.err()
}

// takeText makes a record whose message is the whole text.
func (r *reader) takeText(text string) error {
	r.record = Record{Message: logtext.Message{Text: text}, Line: text, Blank: text == "", Key: r.textKey(text)}
	r.setHeaderTime(text)
	if r.PartitionBy != "" {
		r.record.Partition = r.textValue(text, r.PartitionBy)
	}
	if r.textHasSource || strings.Contains(text, r.sourceField) {
		r.record.Source = r.textValue(text, r.sourceField)
	}
	if r.EventField != "" {
		r.record.Message.Text, r.record.Verbatim = r.textValue(text, r.EventField), true
	}
	return r.deliverIfWhole(func() fields { return textFields(text) })
}

func (r *reader) setHeaderTime(text string) {
	r.record.Time = logrecord.HeaderTime(text)
	r.record.KeepsPlace = r.Format1
}

func (r *reader) textKey(text string) string {
	if r.pattern != nil {
		return r.findKey(text)
	}
	return r.groupKey(func(name string) string { return r.textValue(text, name) })
}

func (r *reader) textValue(text, name string) string {
	if value := r.fileField(name); value != "" {
		return value
	}
	return textField(text, name)
}
