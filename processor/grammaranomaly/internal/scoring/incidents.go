package scoring

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/forward"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// MaxFollowed bounds the trackers and their findings together, over all tenants and
// partitions. That is about 30 MB, and 180 MB if all keys and sources are of the longest.
const MaxFollowed = 16_384

// IncidentSettings configure Incidents.
type IncidentSettings struct {
	Options incident.Options
	// Silent incidents make no records, attributes or metrics.
	Silent  bool
	Metrics *metrics.Metrics
	Logger  *zap.Logger
}

// Incidents has a tracker for each tenant and partition that has lately had a
// finding. It is safe for concurrent use.
type Incidents struct {
	IncidentSettings

	mu       sync.Mutex
	trackers map[trackerKey]*tracker
	followed int
	origins  origin.Cache
}

// A partition is known by its name, so its tracker outlasts a reload.
type trackerKey struct {
	tenant    tenant.ID
	partition string
}

type tracker struct {
	*incident.Tracker
	trackerKey
	size, open int
	// resources is by incident. One whose sequences are all in a graver one too has
	// none, and takes that of the latest finding.
	resources map[string]*commonResource
	latest    *origin.Origin
	info      metrics.IncidentInfo
}

// NewIncidents returns trackers that have seen nothing.
func NewIncidents(settings IncidentSettings) *Incidents {
	return &Incidents{IncidentSettings: settings, trackers: map[trackerKey]*tracker{}}
}

// observe returns the gravest open incident that affects a sequence, if any does.
func (all *Incidents) observe(s *buffer.Sequence, judged sequence.Sequence, findings *finding.Findings, now time.Time) (id string, kind incident.Kind) {
	o := incident.Observation{Partition: s.Partition, Key: s.Key, Sequence: judged, Findings: findings, Time: now, Now: now}
	key := trackerKey{s.Tenant, s.PartitionName}
	all.mu.Lock()
	defer all.mu.Unlock()
	t := all.trackers[key]
	if len(findings.List) == 0 {
		if t != nil {
			t.Observe(o)
		}
		return "", ""
	}

	if t == nil {
		t = &tracker{Tracker: incident.NewTracker(all.Options), trackerKey: key, resources: map[string]*commonResource{}}
		all.trackers[key] = t
	}
	if _, last := s.Stamps(); last != 0 {
		o.Time = time.Unix(0, last)
	}
	id, kind = t.Observe(o)
	t.latest = s.Origins[0]
	if id != "" && !all.Silent {
		t.resourceOf(id).narrow(s.Origins)
	}
	all.measure(t)
	if all.followed > MaxFollowed {
		all.shed()
	}
	return id, kind
}

func (t *tracker) resourceOf(id string) *commonResource {
	if t.resources[id] == nil {
		t.resources[id] = newCommonResource(t.latest)
	}
	return t.resources[id]
}

func (all *Incidents) measure(t *tracker) {
	findings, open := t.Size()
	all.followed += 1 + findings - t.size
	t.size, t.open = 1+findings, open
}

func (all *Incidents) drop(t *tracker) {
	all.followed -= t.size
	delete(all.trackers, t.trackerKey)
}

// shed frees an eighth of the room. Trackers with no open incident go first, and of
// those the largest, so that a noisy tenant pays for its own noise.
func (all *Incidents) shed() {
	before := len(all.trackers)
	for _, t := range slices.SortedFunc(maps.Values(all.trackers), func(a, b *tracker) int {
		return cmp.Or(min(a.open, 1)-min(b.open, 1), b.size-a.size)
	}) {
		if all.followed > MaxFollowed*7/8 {
			all.drop(t)
		}
	}
	all.Logger.Warn("Too many different findings at once; some tenants or parts start counting anew, so their incidents may come late",
		zap.Int("limit", MaxFollowed), zap.Int("restarted", before-len(all.trackers)))
}

// Due returns the records that are due. Call it about once a second.
func (all *Incidents) Due(sourceField string) []*forward.Parcel {
	return all.collect(sourceField, (*incident.Tracker).Reports)
}

// Last is Due, with a last word on every open incident. It calls none resolved: that
// nobody watches any more does not mean that the trouble is over.
func (all *Incidents) Last(sourceField string) []*forward.Parcel {
	return all.collect(sourceField, func(t *incident.Tracker, now time.Time) []incident.Report {
		reports := t.Reports(now)
		for _, standing := range t.Standing() {
			if !slices.ContainsFunc(reports, func(r incident.Report) bool { return r.ID == standing.ID }) {
				standing.State = incident.Ongoing
				reports = append(reports, standing)
			}
		}
		return reports
	})
}

func (all *Incidents) collect(sourceField string, reports func(*incident.Tracker, time.Time) []incident.Report) (parcels []*forward.Parcel) {
	all.mu.Lock()
	defer all.mu.Unlock()
	now := time.Now()
	for _, t := range all.trackers {
		for _, report := range reports(t.Tracker, now) {
			if all.Silent {
				break
			}
			from := t.resourceOf(report.ID).origin(&all.origins, sourceField, report.Source)
			parcels = append(parcels, forward.OwnRecord(t.tenant, from, incidentRecord(&report, t.partition, now)))
			t.info.Note(&report)
			switch report.State {
			case incident.Open:
				all.Metrics.IncidentOpened(report.Kind)
			case incident.Resolved:
				delete(t.resources, report.ID)
			}
		}
		all.measure(t)
		if t.Idle() {
			all.drop(t)
		}
	}
	return parcels
}

// Open counts the open incidents of each kind.
func (all *Incidents) Open() map[incident.Kind]int {
	all.mu.Lock()
	defer all.mu.Unlock()
	counts := map[incident.Kind]int{incident.Fault: 0, incident.Slow: 0, incident.Change: 0}
	for _, t := range all.trackers {
		for _, report := range t.Standing() {
			counts[report.Kind]++
		}
	}
	return counts
}

// Series returns the series of the incident_info metric.
func (all *Incidents) Series() (series []metrics.IncidentSeries) {
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, t := range all.trackers {
		series = t.info.AppendSeries(series)
	}
	return series
}

// IsTrouble reports whether a kind, which may be empty, is more than a change.
func IsTrouble(kind incident.Kind) bool { return kind == incident.Fault || kind == incident.Slow }

// Troubles returns, by partition, the causes of the open incidents that are trouble.
func (all *Incidents) Troubles() map[string][]finding.Cause {
	all.mu.Lock()
	defer all.mu.Unlock()
	causes := map[string][]finding.Cause{}
	for _, t := range all.trackers {
		for _, report := range t.Standing() {
			if IsTrouble(report.Kind) {
				causes[t.partition] = append(causes[t.partition], report.Causes...)
			}
		}
	}
	return causes
}

// isLeftover reports whether records are only the late rest of a sequence that has
// been counted.
func isLeftover(s *buffer.Sequence) bool {
	return s.Cause == buffer.Late || s.Cause == buffer.Idle && s.Cut.Start && s.Cut.End
}
