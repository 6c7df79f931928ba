package template

import "github.com/grammaranomaly/grammaranomaly/internal/logtext"

// SeverityBits are the part of an unseen ID that is no hash.
const SeverityBits = severityBits

// ReadAfresh is Read without the memo.
func (v *Vocabulary) ReadAfresh(m logtext.Message) (ID, Value) {
	var values Values
	j := judging{Vocabulary: v, reading: v.reader.Begin(m), values: &values}
	id := j.readAfresh()
	j.finish(id)
	return id, values[0]
}

// MatchAfresh is Match without the memo.
func (v *Vocabulary) MatchAfresh(m logtext.Message) ID {
	id, _ := v.ReadAfresh(m)
	return id
}
