package buffer

// An open key is on two lists at once, so that the next to expire is always
// at a front, and no sequence needs a timer.
type order int

const (
	byAge order = iota
	byActivity
	orders
)

type link struct{ prev, next *openKey }

// list is linked through its keys, so it never allocates.
type list struct {
	order       order
	front, back *openKey
}

func (l *list) pushBack(s *openKey) {
	s.links[l.order] = link{prev: l.back}
	if l.back == nil {
		l.front = s
	} else {
		l.back.links[l.order].next = s
	}
	l.back = s
}

func (l *list) remove(s *openKey) {
	at := s.links[l.order]
	if at.prev == nil {
		l.front = at.next
	} else {
		at.prev.links[l.order].next = at.next
	}
	if at.next == nil {
		l.back = at.prev
	} else {
		at.next.links[l.order].prev = at.prev
	}
	s.links[l.order] = link{}
}
