// Package sdkshop makes the logs of an invented web shop whose services log through an
// OpenTelemetry SDK: messages are constant, the rest is in attributes, and a request's
// records share a trace id. Its two workers write outside any trace.
package sdkshop

import (
	"math/rand/v2"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

// The shop's services. The last two are the workers.
const (
	Frontend = "frontend"
	Accounts = "accounts"
	Catalog  = "catalog"
	Orders   = "orders"
	Payments = "payments"
	Shipping = "shipping"
	Invoices = "invoices"
	Mailer   = "mailer"
)

// FullPod is the one of three that FullDisk strikes.
const FullPod = "accounts-2"

// Event is something that happens to the shop.
type Event int

// The events.
const (
	// Deploy gives the catalog a new version, which writes one more line.
	Deploy Event = iota
	// GatewayErrors make charges fail, which shows only in an attribute of an INFO line.
	GatewayErrors
	// ShippingDown leaves shipping without a word, and the frontend complaining.
	ShippingDown
	// FullDisk makes sign-ins fail on FullPod.
	FullDisk
	// MailerHangs stops the mailer's lines.
	MailerHangs
	// BrokenInvoice is one error of a worker. It happens once.
	BrokenInvoice
	// DoubleCharge charges one customer twice, with the usual lines. It happens once.
	DoubleCharge
)

// A Span is when an event lasts, counted from the start of the log.
type Span struct{ From, To time.Duration }

// Options says what to generate. Equal options give equal logs.
type Options struct {
	Seed   uint64
	Start  time.Time
	Length time.Duration
	Events map[Event]Span
}

// Healthy is twenty minutes in which nothing happens.
func Healthy() Options {
	return Options{Seed: 1, Start: time.Date(2026, time.March, 2, 9, 0, 0, 0, time.UTC), Length: 20 * time.Minute}
}

// BadMorning is half an hour of the next day, with a deploy and five things that go wrong.
func BadMorning() Options {
	minutes := func(from, to time.Duration) Span { return Span{from * time.Minute, to * time.Minute} }
	return Options{
		Seed: 2, Start: Healthy().Start.AddDate(0, 0, 1), Length: 30 * time.Minute,
		Events: map[Event]Span{
			Deploy: minutes(2, 30), GatewayErrors: minutes(5, 7), ShippingDown: minutes(10, 12),
			FullDisk: minutes(15, 18), BrokenInvoice: minutes(21, 30), MailerHangs: minutes(26, 30),
		},
	}
}

// A Pod is one running copy of a service.
type Pod struct{ Service, Name, Version string }

// A Record is one log record.
type Record struct {
	Time time.Time
	Pod  Pod
	// Trace is empty outside a request.
	Trace      pcommon.TraceID
	Severity   plog.SeverityNumber
	Message    string
	attributes []attribute
}

// An attribute has a text, or else a number.
type attribute struct {
	name, text string
	number     int
}

// Log is the records of all services, in time order.
type Log struct {
	Records []Record
	// Hit has, for each event, the traces of the requests that it changed.
	Hit map[Event][]pcommon.TraceID
}

type shop struct {
	Options
	Log
	rng *rand.Rand
}

// Generate makes a log. Requests that begin within its length are finished.
func Generate(options Options) Log {
	const betweenRequests = time.Second / 8
	s := shop{Options: options, Log: Log{Hit: map[Event][]pcommon.TraceID{}}, rng: rand.New(rand.NewPCG(options.Seed, 0))}
	for at := time.Duration(0); at < s.Length; at += time.Duration(s.rng.ExpFloat64() * float64(betweenRequests)) {
		s.serve(at)
	}
	s.runMailer()
	s.runInvoices()
	slices.SortStableFunc(s.Records, func(a, b Record) int { return a.Time.Compare(b.Time) })
	return s.Log
}

func (s *shop) during(event Event, at time.Duration) bool {
	return s.Events[event].From <= at && at < s.Events[event].To
}
