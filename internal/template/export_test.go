package template

// SeverityBits are the part of an unseen ID that is no hash.
const SeverityBits = severityBits

// MatchAfresh is Match without the memo.
func (v *Vocabulary) MatchAfresh(m Message) ID {
	var room scratch
	defer room.release()
	m, _ = v.reader.prepare(m, &room)
	id, _ := v.matchPrepared(m, &room)
	return id
}

// LexiconHash changes with any word or role of the lexicon.
func LexiconHash() (sum uint64) {
	for _, e := range &lexicon {
		sum += chain(e.hash, uint64(e.roles)<<16|uint64(e.level)<<8|uint64(e.message))
	}
	return sum
}
