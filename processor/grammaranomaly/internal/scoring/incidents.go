package scoring

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/forward"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// MaxFollowed bounds what the trackers of all tenants and partitions follow together, in
// units of about 1 kB.
const MaxFollowed = 65_536

// IncidentSettings configure Incidents.
type IncidentSettings struct {
	Options incident.Options
	// Silent incidents make no records, attributes or metrics.
	Silent bool
	// AnnouncesPartitions makes a change of a partition that the model lacks, and will learn.
	AnnouncesPartitions bool
	Metrics             *metrics.Metrics
	Logger              *zap.Logger
}

// Incidents has a tracker for each tenant and partition that has lately had a
// record to watch, or a finding. It is safe for concurrent use.
type Incidents struct {
	IncidentSettings

	mu       sync.Mutex
	trackers map[trackerKey]*tracker
	flows    map[tenant.ID]*sharedFlow
	followed int
	origins  origin.Cache
}

// A partition is known by its name, so its tracker outlasts a reload.
type trackerKey struct {
	tenant    tenant.ID
	partition string
}

// A sharedFlow is that of a tenant's trackers.
type sharedFlow struct {
	activity.Flow
	trackers int
}

type tracker struct {
	*incident.Tracker
	trackerKey
	size, open int
	// resources is by incident. One whose sequences are all in a graver one too has
	// none, and takes that of the latest finding.
	resources map[string]*commonResource
	latest    *origin.Origin
	shared    *commonResource          // nil until a record is watched
	counted   map[string]incident.Kind // by incident
	info      metrics.IncidentInfo
}

// NewIncidents returns trackers that have seen nothing.
func NewIncidents(settings IncidentSettings) *Incidents {
	return &Incidents{IncidentSettings: settings, trackers: map[trackerKey]*tracker{}, flows: map[tenant.ID]*sharedFlow{}}
}

// trackerOf makes one if need be, for a record from an origin.
func (all *Incidents) trackerOf(key trackerKey, from *origin.Origin) *tracker {
	if t := all.trackers[key]; t != nil {
		return t
	}
	if all.flows[key.tenant] == nil {
		all.flows[key.tenant] = &sharedFlow{}
	}
	flow, options := all.flows[key.tenant], all.Options
	flow.trackers, options.Flow, key.partition = flow.trackers+1, &flow.Flow, strings.Clone(key.partition)
	t := &tracker{Tracker: incident.NewTracker(options), trackerKey: key, resources: map[string]*commonResource{}, counted: map[string]incident.Kind{}, latest: from}
	all.trackers[key] = t
	return t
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

	t = all.trackerOf(key, s.Origins[0])
	if _, last := s.Stamps(); last != 0 {
		o.Time = time.Unix(0, last)
	}
	id, kind = t.Observe(o)
	t.latest = s.Origins[0]
	if id != "" && !all.Silent {
		t.resourceOf(id).narrow(s.Origins)
	}
	all.measure(t)
	all.shedIfFull()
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
	if all.flows[t.tenant].trackers--; all.flows[t.tenant].trackers == 0 {
		delete(all.flows, t.tenant)
	}
}

// shedIfFull frees an eighth of the room. Trackers with no open incident go first, and of
// those the largest, so that a noisy tenant pays for its own noise.
func (all *Incidents) shedIfFull() {
	if all.followed <= MaxFollowed {
		return
	}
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
		t.Flush()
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
			if t.resources[report.ID] == nil && report.Records == 0 {
				t.resources[report.ID] = t.shared
			}
			from := t.resourceOf(report.ID).origin(&all.origins, sourceField, report.Source)
			parcels = append(parcels, forward.OwnRecord(t.tenant, from, incidentRecord(&report, t.partition, now)))
			t.info.Note(&report)
			switch report.State {
			case incident.Resolved:
				delete(t.resources, report.ID)
				delete(t.counted, report.ID)
			case incident.Open, incident.Ongoing:
				// One that grows into another kind counts as that too.
				if t.counted[report.ID] != report.Kind {
					t.counted[report.ID] = report.Kind
					all.Metrics.IncidentOpened(report.Kind)
				}
			}
		}
		if all.measure(t); t.open == 0 {
			clear(t.resources) // an incident that came to be ignored has ended unreported
		}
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
	counts := map[incident.Kind]int{}
	for _, kind := range incident.Kinds {
		counts[kind] = 0
	}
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

// Troubles returns, by partition, the causes of the open incidents that page.
func (all *Incidents) Troubles() map[string][]finding.Cause {
	all.mu.Lock()
	defer all.mu.Unlock()
	causes := map[string][]finding.Cause{}
	for _, t := range all.trackers {
		if troubles := t.Troubles(); len(troubles) > 0 {
			causes[t.partition] = append(causes[t.partition], troubles...)
		}
	}
	return causes
}

// isLeftover reports whether records are only the late rest of a sequence that has
// been counted.
func isLeftover(s *buffer.Sequence) bool {
	return s.Ending == buffer.Late || s.Ending == buffer.Idle && s.Cut.Start && s.Cut.End
}
