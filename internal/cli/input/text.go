package input

import (
	"cmp"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

func (r *reader) readText(head []headLine) error {
	for text := range r.textRecords(head) {
		// The Collector's file_log receiver trims records too.
		text = strings.TrimSpace(text)
		if text == "" && !r.EveryLine {
			continue
		}
		if err := r.takeText(text, r.namedTextKey(text)); err != nil {
			return err
		}
	}
	return r.lines.err()
}

// takeText makes a record whose message is the whole text.
func (r *reader) takeText(text, key string) error {
	r.record = Record{Message: logtext.Message{Text: text}, Line: text, Blank: text == "", Key: key}
	tags := r.fileTags
	tags.ReadText(text)
	r.setTags(&tags)
	r.setHeaderTime(text)
	if r.PartitionBy != "" {
		r.record.Partition = r.textValue(text, r.PartitionBy)
	}
	if r.namesSource() || strings.Contains(text, r.sourceField) {
		r.record.Source = cmp.Or(r.textValue(text, r.sourceField), r.record.Source)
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

// namedTextKey returns "" if no key is named.
func (r *reader) namedTextKey(text string) string {
	if r.pattern == nil {
		return r.groupKey(func(name string) string { return r.textValue(text, name) })
	}
	if key := r.findKey(text); key != "" {
		return key
	}
	return r.prefixKey()
}

func (r *reader) textValue(text, name string) string {
	if value := r.fileField(name); value != "" {
		return value
	}
	return textField(text, name)
}
