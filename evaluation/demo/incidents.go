package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic/sdkshop"
)

// A story tells of an event, and says which incident it must give.
type story struct {
	told, kind, source string
	// common is a label that the incident must have.
	common string
}

var stories = map[sdkshop.Event]story{
	sdkshop.Deploy:        {told: "A harmless deploy of catalog adds a log line.", kind: "change", source: sdkshop.Catalog},
	sdkshop.GatewayErrors: {told: "Charges fail, but only an attribute of an INFO line says so.", kind: "fault", source: sdkshop.Payments},
	sdkshop.ShippingDown:  {told: "Shipping dies without a word. Only its caller, frontend, logs errors.", kind: "fault", source: sdkshop.Shipping},
	sdkshop.FullDisk:      {told: "The disk fills up on one of the three accounts pods.", kind: "fault", source: sdkshop.Accounts, common: "k8s.pod.name=" + sdkshop.FullPod},
	sdkshop.BrokenInvoice: {told: "A worker logs one error that it never logged before.", kind: "new_error", source: sdkshop.Invoices},
	sdkshop.MailerHangs:   {told: "The mailer hangs, and writes nothing more.", kind: "silent", source: sdkshop.Mailer},
}

func (s story) isToldBy(in incident) bool {
	return in.Kind == s.kind && in.Source == s.source && (s.common == "" || slices.Contains(in.Common, s.common))
}

// showIncidents sets each planted event beside its incident. It fails if one has none, or
// if an incident is left over.
func showIncidents(w io.Writer, planted map[sdkshop.Event]sdkshop.Span, found []incident, spell func(time.Duration) string) (wrong error) {
	found = slices.Clone(found)
	for _, event := range slices.SortedFunc(maps.Keys(planted), func(a, b sdkshop.Event) int { return cmp.Compare(planted[a].From, planted[b].From) }) {
		s, ok := stories[event]
		if !ok {
			continue // it is to give no incident
		}
		fmt.Fprintf(w, "\n   %s  %s\n", spell(planted[event].From), s.told)
		at := slices.IndexFunc(found, s.isToldBy)
		if at < 0 {
			fmt.Fprintln(w, "          NOT FOUND")
			wrong = errors.Join(wrong, fmt.Errorf("an incident is missing: %s", strings.TrimSpace(s.kind+" in "+s.source+" "+s.common)))
			continue
		}
		showIncident(w, found[at])
		found = slices.Delete(found, at, at+1)
	}
	for _, in := range found {
		fmt.Fprintln(w, "\n   NOT PLANTED")
		showIncident(w, in)
		wrong = errors.Join(wrong, fmt.Errorf("an incident was not planted: %s in %s", in.Kind, in.Source))
	}
	return wrong
}

func showIncident(w io.Writer, in incident) {
	fmt.Fprintf(w, "          -> kind=%s  source=%s", in.Kind, in.Source)
	if in.Records > 0 {
		fmt.Fprintf(w, "  records=%d", in.Records)
	}
	if len(in.Common) > 0 {
		fmt.Fprintf(w, "  common=[%s]", strings.Join(in.Common, ", "))
	}
	fmt.Fprintf(w, "\n             %s\n", in.Reason)
}
