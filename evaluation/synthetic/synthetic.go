// Package synthetic makes the logs of an invented web shop, for the demo and
// for tests. Requests overlap, retry and take optional steps.
package synthetic

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"time"
)

// How a request's records are found and how it ends.
const (
	KeyField    = "request.id"
	KeyPattern  = `req-[0-9a-f]+`
	LastMessage = "request done"
)

// DeployedMessage begins the line that a deploy adds.
const DeployedMessage = "feature flags evaluated"

// Fault is a way for a checkout to go wrong.
type Fault string

// The faults.
const (
	None     Fault = ""
	Skipped  Fault = "skipped"   // no receipt is sent
	Repeated Fault = "repeated"  // the card is charged twice
	Swapped  Fault = "swapped"   // the shipment is scheduled before the order is saved
	NewError Fault = "new-error" // an error that healthy requests never log
	Slow     Fault = "slow"      // the usual lines, but the card takes three seconds
)

// Span is the requests from one up to another, counted from 0 in order of arrival.
type Span struct{ From, To int }

func (s Span) has(request int) bool { return s.From <= request && request < s.To }

// Options says what to generate. Equal options give equal logs.
type Options struct {
	Seed     uint64
	Requests int
	// Faults each go to one request, as far as there are requests.
	Faults []Fault
	// FaultsFrom is the first request that may get one of them.
	FaultsFrom int
	// Deployed makes every request log one more line, as a new release might.
	Deployed bool
	// Deploy does so for some requests.
	Deploy Span
	// Outage makes the checkouts among some requests fail at the payment gateway.
	Outage Span
	// Realistic has each record name its service, and each step take a time of its
	// own, at five requests a second. Otherwise any step takes 1 to 40 ms.
	Realistic bool
}

// Morning is about ten minutes of the shop: a deploy, a minute's outage while it is
// live, its rollback, and then one faulty request of each kind.
func Morning() Options {
	return Options{
		Seed: 2, Requests: 3000, Realistic: true, Deploy: Span{500, 2000}, Outage: Span{1200, 1500},
		Faults: []Fault{Skipped, Repeated, Swapped, NewError, Slow}, FaultsFrom: 2200,
	}
}

// Record is one log line.
type Record struct {
	Time      time.Time `json:"time"`
	RequestID string    `json:"request.id"`
	Service   string    `json:"service.name,omitempty"`
	Level     string    `json:"level"`
	Message   string    `json:"message"`
}

// Log is the records of all requests, in time order.
type Log struct {
	Records []Record
	Faulty  map[string]Fault // by request id
	// Failed lists the requests that the outage hit.
	Failed []string
}

// Generate makes a log.
func Generate(options Options) Log {
	rng := rand.New(rand.NewPCG(options.Seed, 0))
	faults := make([]Fault, options.Requests)
	eligible := faults[min(options.FaultsFrom, len(faults)):]
	copy(eligible, options.Faults)
	rng.Shuffle(len(eligible), func(i, j int) { eligible[i], eligible[j] = eligible[j], eligible[i] })

	log, times := Log{Faulty: map[string]Fault{}}, clock{rng, options.Realistic}
	arrival := time.Date(2026, time.March, 2, 9, 0, 0, 0, time.UTC)
	for i, fault := range faults {
		id := fmt.Sprintf("req-%x%011x", rng.IntN(10), rng.Uint64()>>20)
		if fault != None {
			log.Faulty[id] = fault
		}
		arrival = arrival.Add(times.betweenRequests())
		script := request(rng, plight{fault: fault, deployed: options.Deployed || options.Deploy.has(i), outage: options.Outage.has(i)})
		if script.failed {
			log.Failed = append(log.Failed, id)
		}
		at := arrival
		for n, step := range script.steps {
			at = at.Add(times.before(step))
			record := Record{Time: at, RequestID: id, Level: step.level, Message: step.message}
			if options.Realistic {
				record.Service = step.service
			}
			if options.Realistic && n == len(script.steps)-1 {
				record.Message = fmt.Sprintf("%s in %dms", LastMessage, at.Sub(arrival).Milliseconds())
			}
			log.Records = append(log.Records, record)
		}
	}
	slices.SortStableFunc(log.Records, func(a, b Record) int { return a.Time.Compare(b.Time) })
	return log
}

// WriteText writes lines of the form "time LEVEL [id] message", with no service.
func (l Log) WriteText(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, r := range l.Records {
		fmt.Fprintf(out, "%s %s [%s] %s\n", r.Time.Format("2006-01-02T15:04:05.000Z"), r.Level, r.RequestID, r.Message)
	}
	return out.Flush()
}

// WriteJSONL writes one JSON object a line.
func (l Log) WriteJSONL(w io.Writer) error {
	out := bufio.NewWriter(w)
	encoder := json.NewEncoder(out)
	for _, r := range l.Records {
		if err := encoder.Encode(r); err != nil {
			return err
		}
	}
	return out.Flush()
}
