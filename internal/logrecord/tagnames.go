package logrecord

import (
	"strings"
	"sync/atomic"
)

// A tag is what a field can tell. The places of labels are tags too.
const (
	sourceTag = LabelCount + iota
	traceTag
	countTag
	pathTag
	messageTag
	noTag
	tagCount
)

// Of two fields that give one tag, the lower rank wins. Listed names count up
// from 1, and those that may also mean something else from vagueRank.
const (
	serviceNameRank = 1
	pathRank        = 50
	headerRank      = 60
	vagueRank       = 100
	lastRank        = 200
)

// tagNames has the names of each tag, the surest first. They are compared as
// [SameName] does, and a dot may also be a step into an object.
var tagNames = [noTag]struct{ sure, vague string }{
	sourceTag: {
		"service.name AppRoleName cloud_RoleName k8s.container.name kubernetes.container_name kube_container_name container.name " +
			"appname SYSLOG_IDENTIFIER programname ProcessName",
		"service container app program ident _COMM",
	},
	PodLabel:      {"k8s.pod.name kubernetes.pod_name pod_name", "pod"},
	HostLabel:     {"host.name host.hostname", "host Computer MachineName"},
	NodeLabel:     {"k8s.node.name kubernetes.node.name kubernetes.host node_name", "node"},
	InstanceLabel: {"service.instance.id AppRoleInstance cloud_RoleInstance", "instance_id instance"},
	VersionLabel:  {"service.version app_version application_Version revision_name", "version"},
	RouteLabel:    {"http.route url.template", "route"},
	traceTag:      {"trace.id otelTraceID dd.trace_id logging.googleapis.com/trace X-B3-TraceId @tr", "trace operation_Id"},
	countTag:      {"log_count", ""},
	pathTag:       {"log.file.path log.file.name", ""},
	messageTag:    {"message msg body log line textPayload content _raw SyslogMessage", ""},
}

// mayNameTrace spares most lines a search for the trace id. Each of its names has "trace"
// or "operation" in it, or ends in "tr".
func mayNameTrace(line string) bool {
	for _, r := range [...]byte{'r', 'R'} {
		for at := 0; ; {
			found := strings.IndexByte(line[at:], r)
			if found < 0 {
				break
			}
			if at += found + 1; at < 2 || at == len(line) {
				continue
			}
			switch before, after := line[at-2]|0x20, line[at]; {
			case before == 't' && (after|0x20 == 'a' || !isLetter(after)), before == 'e' && after|0x20 == 'a':
				return true
			}
		}
	}
	return false
}

// wrappers are the objects in which exports and loggers keep those fields.
var wrappers = strings.Fields("resource resources resource.attributes resource.labels attributes labels jsonPayload Properties mdc")

// A meaning is what a field of some name holds.
type meaning struct {
	tag      int
	rank     uint8
	spelling string
	letters  int // in the spelling
	// opens is set if the name may be that of an object with such fields. Their names follow folded.
	opens  bool
	folded string
}

const maxFoldedBytes = 48

// meanings finds a name fast enough for every field of every record.
var meanings = func() *meaningTable {
	table := &meaningTable{byFolded: map[string]*meaning{}}
	for tag, names := range tagNames {
		for first, list := range map[uint8]string{1: names.sure, vagueRank: names.vague} {
			for i, name := range strings.Fields(list) {
				table.add(name, tag, first+uint8(i))
			}
		}
	}
	return table
}()

type meaningTable struct {
	byFolded map[string]*meaning
	// ends has a bit for the last letter of each name, by its first two. It turns most other names away.
	ends [32][32]uint32
	// spelled saves folding the names that came first. A program has few.
	spelled [256]atomic.Pointer[spelledMeaning]
}

type spelledMeaning struct {
	name    string
	meaning *meaning
}

func (t *meaningTable) add(name string, tag int, rank uint8) {
	paths := []string{name}
	for _, wrapper := range wrappers {
		paths = append(paths, wrapper+"."+name)
	}
	for _, path := range paths {
		m := t.entry(path)
		m.tag, m.rank, m.spelling, m.letters = tag, rank, name, len(fold(nil, name))
		for at := range path {
			if path[at] == '.' {
				t.entry(path[:at]).opens = true
			}
		}
	}
}

func (t *meaningTable) entry(path string) *meaning {
	folded := string(fold(nil, path))
	if t.byFolded[folded] == nil {
		t.byFolded[folded] = &meaning{tag: noTag, folded: folded}
		t.ends[folded[0]&31][folded[1]&31] |= 1 << (folded[len(folded)-1] & 31)
	}
	return t.byFolded[folded]
}

// meaningOf returns nil for a field that tells no tag. The parent is folded.
func meaningOf(parent, name string) *meaning {
	if name == "" || len(parent)+len(name) > maxFoldedBytes {
		return nil
	}
	if parent == "" {
		if first, second := firstLetters(name); meanings.ends[first][second]&(1<<(name[len(name)-1]&31)) == 0 {
			return nil
		}
		place := &meanings.spelled[(len(name)*31+int(name[0])*7+int(name[len(name)/2]))%len(meanings.spelled)]
		if known := place.Load(); known == nil {
			place.Store(&spelledMeaning{strings.Clone(name), meanings.byFolded[string(fold(nil, name))]})
		} else if known.name == name {
			return known.meaning
		}
	}
	var buffer [maxFoldedBytes]byte
	return meanings.byFolded[string(fold(append(buffer[:0], parent...), name))]
}

// fold appends a name without its case and separators.
func fold(into []byte, name string) []byte {
	for i := range len(name) {
		switch char := name[i]; {
		case isLetter(char):
			into = append(into, char|0x20)
		case !isSeparator(rune(char)):
			into = append(into, char)
		}
	}
	return into
}
