package sdkshop

import (
	"encoding/binary"
	"fmt"
	"math"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

const info, warn, failure = plog.SeverityNumberInfo, plog.SeverityNumberWarn, plog.SeverityNumberError

var deployments = map[string]struct {
	pods    int
	version string
}{
	Frontend: {2, "4.2.0"}, Accounts: {3, "1.7.3"}, Catalog: {2, "2.8.1"}, Orders: {2, "3.1.0"},
	Payments: {2, "5.0.2"}, Shipping: {1, "1.2.0"}, Invoices: {1, "0.9.4"}, Mailer: {1, "1.1.0"},
}

func text(name, value string) attribute       { return attribute{name: name, text: value} }
func number(name string, value int) attribute { return attribute{name: name, number: value} }

// A job is a request, or a worker's round.
type job struct {
	*shop
	at    time.Duration
	trace pcommon.TraceID
}

func (s *shop) pod(service string) Pod {
	d := deployments[service]
	return Pod{service, fmt.Sprintf("%s-%d", service, 1+s.rng.IntN(d.pods)), d.version}
}

func (s *shop) id(name, prefix string) attribute {
	return text(name, fmt.Sprintf("%s-%d", prefix, 100_000+s.rng.IntN(900_000)))
}

func (s *shop) chance(percent int) bool { return s.rng.IntN(100) < percent }

// log writes a record about so many milliseconds after the one before.
func (j *job) log(pod Pod, milliseconds float64, severity plog.SeverityNumber, message string, attributes ...attribute) {
	const spread = 0.3 // log-normal, as latencies are
	j.at += time.Duration(milliseconds * math.Exp(spread*j.rng.NormFloat64()) * float64(time.Millisecond))
	j.Records = append(j.Records, Record{j.Start.Add(j.at), pod, j.trace, severity, message, attributes})
}

// suffers reports whether an event is going on, and notes that it hit the job.
func (j *job) suffers(event Event) bool {
	if !j.during(event, j.at) {
		return false
	}
	j.Hit[event] = append(j.Hit[event], j.trace)
	return true
}

func (j *job) isFirstToSuffer(event Event) bool { return len(j.Hit[event]) == 0 && j.suffers(event) }

func (s *shop) serve(at time.Duration) {
	j, frontend := &job{shop: s, at: at}, s.pod(Frontend)
	binary.BigEndian.PutUint64(j.trace[:8], s.rng.Uint64())
	binary.BigEndian.PutUint64(j.trace[8:], s.rng.Uint64())
	routes := []struct {
		path   string
		handle func() (status int)
	}{
		{"/search", j.search}, {"/login", j.signIn}, {"/checkout", j.checkOut},
		{"/parcels", func() int { return j.trackParcel(frontend) }},
	}
	route := routes[s.rng.IntN(len(routes))]
	j.log(frontend, 1, info, "request received", text("http.route", route.path), text("client.address", fmt.Sprintf("192.0.2.%d", 1+s.rng.IntN(254))))
	status := route.handle()
	j.log(frontend, 3, info, "request completed", text("http.route", route.path), number("http.response.status_code", status))
}

func (j *job) search() (status int) {
	catalog, isNew := j.pod(Catalog), j.suffers(Deploy)
	if isNew {
		catalog.Version = "2.9.0"
	}
	if j.chance(25) {
		j.log(catalog, 4, info, "cache miss")
	}
	j.log(catalog, 30, info, "products found", number("product.count", j.rng.IntN(200)))
	if isNew {
		j.log(catalog, 2, info, "results ranked by popularity")
	}
	return 200
}

func (j *job) signIn() (status int) {
	accounts, user := j.pod(Accounts), j.id("user.id", "u")
	if j.chance(5) {
		j.log(accounts, 40, warn, "wrong password", user)
		return 401
	}
	j.log(accounts, 40, info, "password checked", user)
	if accounts.Name == FullPod && j.suffers(FullDisk) {
		j.log(accounts, 5, failure, "could not store session", user, text("exception.message", "no space left on device"))
		return 500
	}
	j.log(accounts, 5, info, "session stored", user)
	return 200
}

func (j *job) checkOut() (status int) {
	orders, payments, order := j.pod(Orders), j.pod(Payments), j.id("order.id", "ord")
	j.log(orders, 8, info, "order created", order, number("order.items", 1+j.rng.IntN(5)))
	charge := func(outcome string) {
		j.log(payments, 80, info, "charge processed", order, text("payment.outcome", outcome))
	}
	switch {
	case j.isFirstToSuffer(DoubleCharge):
		charge("approved")
		charge("approved")
	case j.suffers(GatewayErrors):
		charge("gateway_error")
	case j.chance(8):
		charge("declined")
	default:
		charge("approved")
	}
	j.log(orders, 12, info, "order saved", order)
	return 200
}

func (j *job) trackParcel(frontend Pod) (status int) {
	parcel := j.id("parcel.id", "p")
	j.log(frontend, 2, info, "looking up parcel", parcel)
	if j.suffers(ShippingDown) {
		j.log(frontend, 3, failure, "upstream call failed", text("exception.message", "connect ECONNREFUSED 198.51.100.17:8080"))
		return 502
	}
	j.log(j.pod(Shipping), 20, info, "parcel located", parcel)
	return 200
}

func (s *shop) runMailer() {
	for at := time.Duration(0); at < s.Length; at += 2 * time.Second {
		if j := (job{shop: s, at: at}); !j.suffers(MailerHangs) {
			j.log(s.pod(Mailer), 60, info, "outbox sent", number("mail.count", s.rng.IntN(9)))
		}
	}
}

func (s *shop) runInvoices() {
	for at := time.Duration(0); at < s.Length; at += 3 * time.Second {
		j, invoice := job{shop: s, at: at}, s.id("invoice.id", "inv")
		if j.isFirstToSuffer(BrokenInvoice) {
			j.log(s.pod(Invoices), 90, failure, "could not render invoice", invoice, text("exception.message", "unknown currency"))
		} else {
			j.log(s.pod(Invoices), 90, info, "invoice rendered", invoice)
		}
	}
}
