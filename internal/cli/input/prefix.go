package input

import (
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// Tools that merge the logs of several programs start each line with its
// writer. A collector never sees that prefix, so it is cut off, and gives the
// record its source.
type prefix struct {
	text                   string
	source, pod, container string
}

func (p prefix) addTo(tags *logrecord.Tags) {
	tags.ReadField(podField, p.pod)
	tags.ReadField(containerField, p.source)
	if p.container != p.source && p.container != "" {
		tags.Labels[logrecord.InstanceLabel] = logrecord.Label{Name: containerField, Value: p.container}
	}
}

// A prefixCutter returns the prefix of a line. Its text is empty if there is none.
type prefixCutter func(line string) prefix

// split also finds a prefix in colour, or one that was copied from a web page.
func (cut prefixCutter) split(line string) (p prefix, rest string) {
	if p = cut(line); p.text == "" || strings.Contains(p.text, "\x1b") {
		plain := strings.ReplaceAll(withoutColours(line), "\u00a0", " ")
		if p = cut(plain); p.text != "" {
			line = plain
		}
	}
	return p, line[len(p.text):]
}

var prefixCutters = []struct {
	cut prefixCutter
	// sure is set if no logger writes the like.
	sure bool
}{{kubectlPrefix, true}, {githubPrefix, true}, {sternPrefix, false}, {composePrefix, false}}

// findPrefix returns the cutter that fits a file, or nil. A prefix that might be
// the logger's own must name few writers, and often be followed by a logger's header.
func findPrefix(head []headLine) prefixCutter {
	for _, cutter := range prefixCutters {
		cut, headed, sources := 0, 0, map[string]bool{}
		for _, line := range head {
			if p, rest := cutter.cut.split(line.text); p.text != "" {
				cut, sources[p.source] = cut+1, true
				if hasHeader(rest) || looksLikeObject(rest) {
					headed++
				}
			}
		}
		const fewSources = 30
		if 2*cut > len(head) && (cutter.sure || 3*headed > cut && len(sources) <= fewSources) {
			return cutter.cut
		}
	}
	return nil
}

// kubectlPrefix reads that of kubectl logs --prefix: "[pod/shop-7d9f8b6c5-x2k9d/app] ".
func kubectlPrefix(line string) prefix {
	if !strings.HasPrefix(line, "[pod/") {
		return prefix{}
	}
	names, rest, closed := strings.Cut(line[len("[pod/"):], "]")
	pod, container, ok := strings.Cut(names, "/")
	if !closed || !ok {
		return prefix{}
	}
	return prefix{text: before(line, rest), source: container, pod: pod, container: container}
}

// githubPrefix reads the job and the step that gh run view --log puts before the time.
func githubPrefix(line string) prefix {
	const githubTime = len("2006-01-02T15:04:05.0000000Z")
	job, rest, _ := strings.Cut(line, "\t")
	_, rest, _ = strings.Cut(rest, "\t")
	rest = strings.TrimPrefix(rest, "\ufeff")
	if len(rest) < githubTime || rest[10] != 'T' || rest[githubTime-1] != 'Z' || len(rest) > githubTime && rest[githubTime] != ' ' {
		return prefix{}
	}
	return prefix{text: line[:len(line)-len(rest)], source: job}
}

// sternPrefix reads "shop-7d9f8b6c5-x2k9d app ", perhaps after a namespace.
func sternPrefix(line string) prefix {
	pod, rest, _ := strings.Cut(line, " ")
	if isKubernetesName(pod) && !isPodName(pod) {
		pod, rest, _ = strings.Cut(rest, " ")
	}
	container, rest, _ := strings.Cut(rest, " ")
	if !isPodName(pod) || !isKubernetesName(container) || logtext.ParseLevel(container) != 0 {
		return prefix{}
	}
	// The number of a stateful set's pod could be that of a job, in "job-12 started".
	if workload := pod[:strings.LastIndexByte(pod, '-')]; consistsOf(pod[len(workload)+1:], digits) && strings.HasSuffix(container, "ed") && container != workload {
		return prefix{}
	}
	return prefix{text: line[:len(line)-len(rest)], source: container, pod: pod, container: container}
}

func isKubernetesName(name string) bool {
	return name != "" && name[0] >= 'a' && consistsOf(name, "abcdefghijklmnopqrstuvwxyz-"+digits)
}

// isPodName is true of a name that ends in five random characters, or in a small number.
func isPodName(name string) bool {
	dash := strings.LastIndexByte(name, '-')
	end := name[dash+1:]
	isRandom := len(end) == 5 && !strings.ContainsAny(end[:4], "aeiou")
	return dash > 0 && isKubernetesName(name) && (isRandom || end != "" && len(end) <= 2 && consistsOf(end, digits))
}

// composePrefix reads that of Docker Compose and Foreman's kin: "web-1  | ".
func composePrefix(line string) prefix {
	name, rest, _ := strings.Cut(line, " ")
	rest, ok := strings.CutPrefix(strings.TrimLeft(rest, " "), "|")
	if !ok || name == "" || strings.ContainsAny(name[:1], digits+"[") || logtext.ParseLevel(name) != 0 {
		return prefix{}
	}
	service := name
	if numberless := strings.TrimRight(name, digits); numberless != name && strings.ContainsAny(numberless[len(numberless)-1:], "-_.") {
		service = numberless[:len(numberless)-1]
	}
	return prefix{text: before(line, rest), source: service, container: name}
}

// before returns what stands before the rest of a line, with the one space that parts them.
func before(line, rest string) string {
	return line[:len(line)-len(strings.TrimPrefix(rest, " "))]
}

// prefixes cuts them off lines, and remembers them until their records are made.
type prefixes struct {
	cut prefixCutter // nil if the file has none
	// changes has each line whose prefix differs from that of the line before.
	changes []prefixChange
}

type prefixChange struct {
	line int
	prefix
}

func (p *prefixes) cutOff(line string, number int) string {
	found, rest := p.cut.split(line)
	if len(p.changes) == 0 || p.changes[len(p.changes)-1].text != found.text {
		p.changes = append(p.changes, prefixChange{number, found})
	}
	return rest
}

// at returns the prefix of a line that is not yet forgotten.
func (p *prefixes) at(line int) prefix {
	if len(p.changes) == 0 {
		return prefix{}
	}
	return p.changes[p.indexOf(line)].prefix
}

func (p *prefixes) forgetBefore(line int) { p.changes = p.changes[p.indexOf(line):] }

func (p *prefixes) indexOf(line int) int {
	next, _ := slices.BinarySearchFunc(p.changes, line+1, func(c prefixChange, line int) int { return c.line - line })
	return max(next-1, 0)
}

// withoutPrefix makes the current file's lines lose a tool's prefix, if they have one, and returns its head likewise.
func (r *reader) withoutPrefix(head []headLine) []headLine {
	if r.Format2 || r.LineByLine || !slices.Contains([]Format{Auto, Text, JSONL, OTLP}, r.Named.Format) {
		return head
	}
	cut := findPrefix(head)
	if cut == nil || r.Named.Format == Auto && r.detect(head) == CSV {
		return head
	}
	var bare []headLine
	for _, line := range head {
		if _, line.text = cut.split(line.text); strings.TrimSpace(line.text) != "" {
			bare = append(bare, line)
		}
	}
	if len(bare) == 0 {
		return head
	}
	r.lines.prefixes.cut = cut
	return bare
}

// prefix returns that of the current record.
func (l *lines) prefix() prefix { return l.prefixes.at(l.start()) }
