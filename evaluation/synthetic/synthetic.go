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

// Fault is a way for a checkout to go wrong.
type Fault string

// The faults.
const (
	None     Fault = ""
	Skipped  Fault = "skipped"   // no receipt is sent
	Repeated Fault = "repeated"  // the card is charged twice
	Swapped  Fault = "swapped"   // the shipment is scheduled before the order is saved
	NewError Fault = "new-error" // an error that healthy requests never log
)

// Options says what to generate. Equal options give equal logs.
type Options struct {
	Seed     uint64
	Requests int
	// Faults each go to one request, as far as there are requests.
	Faults []Fault
	// Deployed makes every request log one more line, as a new release might.
	Deployed bool
}

// Record is one log line.
type Record struct {
	Time      time.Time `json:"time"`
	RequestID string    `json:"request.id"`
	Level     string    `json:"level"`
	Message   string    `json:"message"`
}

// Log is the records of all requests, in time order.
type Log struct {
	Records []Record
	Faulty  map[string]Fault // by request id
}

// Generate makes a log.
func Generate(options Options) Log {
	rng := rand.New(rand.NewPCG(options.Seed, 0))
	faults := make([]Fault, options.Requests)
	copy(faults, options.Faults)
	rng.Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })

	log := Log{Faulty: map[string]Fault{}}
	arrival := time.Date(2026, time.March, 2, 9, 0, 0, 0, time.UTC)
	for _, fault := range faults {
		id := fmt.Sprintf("req-%x%011x", rng.IntN(10), rng.Uint64()>>20)
		if fault != None {
			log.Faulty[id] = fault
		}
		arrival = arrival.Add(time.Duration(rng.IntN(60)) * time.Millisecond)
		at := arrival
		for _, step := range request(rng, fault, options.Deployed) {
			at = at.Add(time.Duration(1+rng.IntN(40)) * time.Millisecond)
			log.Records = append(log.Records, Record{Time: at, RequestID: id, Level: step.level, Message: step.message})
		}
	}
	slices.SortStableFunc(log.Records, func(a, b Record) int { return a.Time.Compare(b.Time) })
	return log
}

// WriteText writes lines of the form "time LEVEL [id] message".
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
