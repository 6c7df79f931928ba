package template

import "github.com/grammaranomaly/grammaranomaly/internal/logtext"

// SeverityBits are the part of an unseen ID that is no hash.
const SeverityBits = severityBits

// ReadAfresh is Read without the memo.
func (v *Vocabulary) ReadAfresh(m logtext.Message) (ID, Value) {
	j := judging{Vocabulary: v, reading: v.reader.Begin(m)}
	id := j.finish(j.readAfresh())
	return id, j.found[0]
}

// MatchAfresh is Match without the memo.
func (v *Vocabulary) MatchAfresh(m logtext.Message) ID {
	id, _ := v.ReadAfresh(m)
	return id
}
