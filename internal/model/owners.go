package model

import "strings"

// owners says, by event, which source writes it. That is who to ask when the
// event goes missing.
type owners []owner

type owner struct {
	name   string
	shared bool // several sources write the event
}

// maxOwnerBytes keeps a source field that holds long text out of the model.
const maxOwnerBytes = 256

func (all *owners) note(event int, source string) {
	all.merge(event, owner{name: source, shared: len(source) > maxOwnerBytes})
}

func (all *owners) merge(event int, other owner) {
	if other == (owner{}) {
		return
	}
	if event >= len(*all) {
		*all = append(*all, make(owners, event+1-len(*all))...)
	}
	switch o := &(*all)[event]; {
	case o.shared || other.shared || o.name != "" && o.name != other.name:
		*o = owner{shared: true}
	case o.name == "":
		o.name = strings.Clone(other.name)
	}
}

func (all owners) names() []string {
	names := make([]string, len(all))
	for e, o := range all {
		names[e] = o.name
	}
	return names
}
