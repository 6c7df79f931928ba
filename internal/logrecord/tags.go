package logrecord

import (
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// The places in [Labels].
const (
	PodLabel = iota
	HostLabel
	NodeLabel
	InstanceLabel
	VersionLabel
	RouteLabel
	// LabelCount is the number of places.
	LabelCount
)

// A Label is a field that can set records apart from others of their source.
// It has the name that the record gives it, or OpenTelemetry's name where the
// record gives none. The zero value is an absent label.
type Label struct{ Name, Value string }

// Labels has a fixed place for each kind of label.
type Labels [LabelCount]Label

// MaxCount is the most records that one record may stand for.
const MaxCount = 1_000_000_000

// Tags say who wrote a record, and how often. Their strings share memory with
// the record, so a caller that keeps one should clone it.
type Tags struct {
	// Source is the service, else the container, else syslog's program.
	Source string
	Labels Labels
	// Count is how many records this one stands for, from 1 to [MaxCount].
	Count int
	// RepeatsLast is set on syslog's "last message repeated 3 times". Its count
	// belongs to the record before it from the same host.
	RepeatsLast bool

	// sourceField is empty unless the user has named another than the default.
	sourceField string
	traceID     string
	// ranks has the rank of the field that each tag came from, or 0.
	ranks [tagCount]uint8
}

// NewTags returns the tags of a record of which nothing has been read. If
// sourceField is another than [DefaultSourceField], nothing else gives a source,
// and the caller of [Tags.ReadField] and [Tags.ReadText] looks that field up.
func NewTags(sourceField string) Tags {
	if sourceField == DefaultSourceField {
		sourceField = ""
	}
	return Tags{Count: 1, sourceField: sourceField}
}

// SharedTags reads what all records of a scope share, for [Record.Tags].
func SharedTags(resource pcommon.Resource, scope pcommon.InstrumentationScope, sourceField string) Tags {
	t := NewTags(sourceField)
	for _, attributes := range [...]pcommon.Map{resource.Attributes(), scope.Attributes()} {
		t.readMap("", attributes)
		t.readNamedSource(attributes)
	}
	return t
}

// Tags adds what the record itself says to the [SharedTags] of its scope. It
// allocates nothing for fields that hold text.
func (r Record) Tags(shared *Tags) Tags {
	t := *shared
	t.readMap("", r.Log.Attributes())
	t.readNamedSource(r.Log.Attributes())
	switch body := r.Log.Body(); {
	case body.Type() == pcommon.ValueTypeMap:
		t.readMap("", body.Map())
		if t.Source == "" {
			t.readNamedSource(body.Map())
		}
	case t.hasSureSource():
		t.readRepeats(body.Str()) // most records are spared a search of their text
	default:
		t.ReadText(body.Str())
	}
	return t
}

// TraceID returns the record's own trace id, else the one in a field of a usual
// name, else "". It is the key where the user names none.
func (r Record) TraceID() string {
	if id := r.Log.TraceID(); !id.IsEmpty() {
		return id.String()
	}
	var t Tags
	t.readMap("", r.Log.Attributes())
	switch body := r.Log.Body(); {
	case t.traceID != "":
	case body.Type() == pcommon.ValueTypeMap:
		t.readMap("", body.Map())
	case mayNameTrace(body.Str()):
		t.readFieldsIn(body.Str())
	}
	return t.traceID
}

// MayHaveTraceID takes the record's tags, and spares most records that have none a second search.
func (r Record) MayHaveTraceID(tags *Tags) bool {
	return tags.traceID != "" || !r.Log.TraceID().IsEmpty() || mayNameTrace(r.Log.Body().Str())
}

// TraceID returns the trace id among the fields and the text that were read, or "".
func (t *Tags) TraceID() string { return t.traceID }

// ReadField takes what a field has to say. Its value may be a JSON object.
func (t *Tags) ReadField(name, value string) { t.take(meaningOf("", name), name, value) }

// ReadText takes what an unparsed line has to say: in its header, or as JSON or logfmt.
func (t *Tags) ReadText(line string) {
	t.readRepeats(line)
	if host, program, ok := syslogHeader(line); ok {
		t.offerLabel(HostLabel, headerRank, "host.name", host)
		t.offerSource(headerRank, program)
	}
	t.readFieldsIn(line)
}

func (t *Tags) hasSureSource() bool {
	return t.sourceField != "" || t.ranks[sourceTag] != 0 && t.ranks[sourceTag] < headerRank
}

func (t *Tags) readNamedSource(fields pcommon.Map) {
	if t.sourceField == "" {
		return
	}
	if source := lookup(fields, t.sourceField); source != "" {
		t.Source = source
	}
}

// readMap reads fields whose names follow parent, which is a folded name.
func (t *Tags) readMap(parent string, fields pcommon.Map) {
	for name, value := range fields.All() {
		switch m := meaningOf(parent, name); {
		case m == nil:
		case value.Type() == pcommon.ValueTypeStr:
			t.take(m, name, value.Str())
		case value.Type() == pcommon.ValueTypeMap:
			if m.opens {
				t.readMap(m.folded, value.Map())
			}
		case m.tag == countTag:
			count, _ := wholeNumber(value)
			t.setCount(count)
		case value.Type() == pcommon.ValueTypeInt || value.Type() == pcommon.ValueTypeDouble:
			t.take(m, name, textOf(value))
		}
	}
}

func (t *Tags) take(m *meaning, name, value string) {
	if m == nil || value == "" || value == "-" {
		return
	}
	if value[0] == '{' && m.opens {
		t.readObject(m.folded, value)
		return
	}
	switch m.tag {
	case noTag:
	case messageTag:
		if t.hasSureSource() && t.traceID != "" {
			t.readRepeats(value)
		} else {
			t.ReadText(value)
		}
	case countTag:
		count, _ := strconv.ParseInt(strings.TrimSuffix(value, ".0"), 10, 64)
		t.setCount(count)
	case pathTag:
		pod, container := podAndContainer(value)
		t.offerLabel(PodLabel, pathRank, "k8s.pod.name", pod)
		t.offerSource(pathRank, container)
	case traceTag:
		if id := traceIDIn(value, m.rank); t.improves(traceTag, m.rank, id) {
			t.traceID = id
		}
	case sourceTag:
		t.offerSource(m.rank, value)
	default:
		if len(name) < m.letters { // it is the end of a path
			name = m.spelling
		}
		t.offerLabel(m.tag, m.rank, name, value)
	}
}

// improves reports whether a value is at least as sure as the one so far, and notes its rank if so.
func (t *Tags) improves(tag int, rank uint8, value string) bool {
	if value == "" || t.ranks[tag] != 0 && t.ranks[tag] < rank {
		return false
	}
	t.ranks[tag] = rank
	return true
}

func (t *Tags) offerSource(rank uint8, source string) {
	if strings.HasPrefix(source, "unknown_service") { // what SDKs and Loki put for no name
		rank = lastRank
	}
	if t.sourceField == "" && t.improves(sourceTag, rank, source) {
		t.Source = strings.TrimPrefix(source, "/") // as Docker starts a container's name
		t.preferWorkload()
	}
}

func (t *Tags) offerLabel(place int, rank uint8, name, value string) {
	if t.improves(place, rank, value) {
		t.Labels[place] = Label{name, value}
		t.preferWorkload()
	}
}

// preferWorkload names a container after its pod if its own name is one that many services share.
func (t *Tags) preferWorkload() {
	pod := t.Labels[PodLabel].Value
	if pod == "" || t.ranks[sourceTag] <= serviceNameRank {
		return
	}
	switch t.Source {
	case "app", "application", "server", "main", "container":
		t.Source = workloadOf(pod)
	}
}

// workloadOf cuts off what Kubernetes adds to a pod's name: shop-7d9f8b6c5-x2k9d and shop-0 are of shop.
// Its random parts have no vowels.
func workloadOf(pod string) string {
	for range 2 {
		if rest, last := cutLastOf(pod, "-"); rest != "" && len(last) >= 5 && !strings.ContainsAny(last, "aeiou") {
			pod = rest
		}
	}
	if rest, last := cutLastOf(pod, "-"); rest != "" && strings.Trim(last, "0123456789") == "" {
		return rest
	}
	return pod
}

func (t *Tags) setCount(count int64) {
	if count > 0 {
		t.Count = int(min(count, MaxCount))
	}
}

// traceIDIn returns "" for what loggers write outside a trace, such as zeros or "none".
func traceIDIn(value string, rank uint8) string {
	if strings.HasPrefix(value, "projects/") { // Google Cloud's projects/NAME/traces/ID
		value = value[strings.LastIndexByte(value, '/')+1:]
	} else if rank >= vagueRank && len(value) != 32 {
		return ""
	}
	const shortestRandomID = 16
	if strings.Contains(value, " ") || !strings.ContainsAny(value, "123456789") && (len(value) < shortestRandomID || strings.Trim(value, "0-") == "") {
		return ""
	}
	return value
}

// podAndContainer reads the two paths that Kubernetes gives a container's log:
//
//	/var/log/pods/NAMESPACE_POD_UID/CONTAINER/0.log
//	/var/log/containers/POD_NAMESPACE_CONTAINER-ID.log
func podAndContainer(path string) (pod, container string) {
	const idBytes, shortestUID = 64, 32
	folder, file := cutLastOf(path, `/\`)
	file, _, isLog := strings.Cut(file, ".log")
	switch {
	case !isLog || file == "":
	case len(file) > idBytes && file[len(file)-idBytes-1] == '-':
		pod, rest, _ := strings.Cut(file[:len(file)-idBytes-1], "_")
		if _, container, ok := strings.Cut(rest, "_"); ok {
			return pod, container
		}
	case isDigit(file[0]) && isDigit(file[len(file)-1]):
		folder, container = cutLastOf(folder, `/\`)
		_, folder = cutLastOf(folder, `/\`)
		_, rest, _ := strings.Cut(folder, "_")
		if pod, uid, _ := strings.Cut(rest, "_"); len(uid) >= shortestUID {
			return pod, container
		}
	}
	return "", ""
}

func cutLastOf(text, separators string) (before, after string) {
	at := strings.LastIndexAny(text, separators)
	return text[:max(at, 0)], text[at+1:]
}
