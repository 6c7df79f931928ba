package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// skipOutsideCI skips a test that this machine cannot run. In CI, that is a failure.
func skipOutsideCI(tb testing.TB, reason string) {
	tb.Helper()
	if os.Getenv("CI") != "" {
		tb.Fatal(reason)
	}
	tb.Skip(reason)
}

// installed returns the path of a program that goes by any of the names.
func installed(tb testing.TB, debianPackage string, names ...string) string {
	tb.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	skipOutsideCI(tb, fmt.Sprintf("needs %s on PATH: Debian's package is %s", names[0], debianPackage))
	return ""
}

// page is what Alertmanager posts to a webhook.
type page struct {
	Status string
	Alerts []struct{ Labels, Annotations map[string]string }
}

// chatMessage is what it posts to Slack.
type chatMessage struct {
	Attachments []struct {
		Title, Text, Fallback string
		Markup                []string `json:"mrkdwn_in"`
	}
}

// inbox keeps the JSON that is posted to it.
type inbox[T page | chatMessage] struct {
	address  string
	mu       sync.Mutex
	received []T
}

func startInbox[T page | chatMessage](t *testing.T) *inbox[T] {
	in := &inbox[T]{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var message T
		assert.NoError(t, json.NewDecoder(r.Body).Decode(&message))
		in.mu.Lock()
		defer in.mu.Unlock()
		in.received = append(in.received, message)
		fmt.Fprint(w, "ok")
	}))
	t.Cleanup(server.Close)
	in.address = server.Listener.Addr().String()
	return in
}

func (in *inbox[T]) all() []T {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clone(in.received)
}

// alerting is Prometheus and Alertmanager, running the files of examples/prometheus.
type alerting struct {
	*process // Prometheus
	address  string
	pager    *inbox[page]
	chat     *inbox[chatMessage]
}

// hurried shortens a time of the examples for `make e2e`. `make soak` leaves it as shipped.
func hurried(d time.Duration) time.Duration { return sized(d/10, d) }

var durationSetting = regexp.MustCompile(`(?m): \d+[smh]$`)

func startAlerting(t *testing.T, targets ...string) *alerting {
	t.Helper()
	prometheus := installed(t, "prometheus", "prometheus")
	alertmanager := installed(t, "prometheus-alertmanager", "prometheus-alertmanager", "alertmanager")
	a := &alerting{address: freeAddress(t), pager: startInbox[page](t), chat: startInbox[chatMessage](t)}
	dir, alertmanagerAddress := t.TempDir(), freeAddress(t)

	standIns := strings.NewReplacer("localhost:8888", strings.Join(targets, `", "`), "localhost:9093", alertmanagerAddress,
		"pager:8080", a.pager.address, "chat:8080", a.chat.address)
	for _, name := range []string{"prometheus.yaml", "rules.yaml", "alertmanager.yaml"} {
		config := durationSetting.ReplaceAllStringFunc(standIns.Replace(recipe(t, "prometheus/"+name)), func(setting string) string {
			d, err := time.ParseDuration(setting[len(": "):])
			require.NoError(t, err)
			return fmt.Sprintf(": %dms", hurried(d).Milliseconds())
		})
		for _, address := range hostAndPort.FindAllStringSubmatch(config, -1) {
			require.Equal(t, "127.0.0.1", address[1], "%s has no stand-in on loopback", address[0])
		}
		require.Equal(t, strings.Count(config, "://"), strings.Count(config, "://127.0.0.1:"), "a URL has no stand-in on loopback")
		writeFile(t, filepath.Join(dir, name), config)
	}

	// By default Alertmanager listens for peers on every interface.
	startProcess(t, exec.Command(alertmanager, "--config.file", filepath.Join(dir, "alertmanager.yaml"), "--storage.path", t.TempDir(),
		"--web.listen-address", alertmanagerAddress, "--cluster.listen-address=")).waitForOutput("Listening on")
	a.process = startProcess(t, exec.Command(prometheus, "--config.file", filepath.Join(dir, "prometheus.yaml"),
		"--storage.tsdb.path", t.TempDir(), "--web.listen-address", a.address))
	a.waitForOutput("Server is ready")
	// An alert that fires earlier is sent only a minute later.
	a.waitFor("Prometheus to find Alertmanager", func() bool {
		var found struct {
			Data struct{ ActiveAlertmanagers []struct{ URL string } }
		}
		a.get("alertmanagers", &found)
		return len(found.Data.ActiveAlertmanagers) > 0
	})
	return a
}

func (a *alerting) get(path string, answer any) {
	a.tb.Helper()
	response, err := http.Get("http://" + a.address + "/api/v1/" + path)
	require.NoError(a.tb, err)
	defer response.Body.Close()
	require.Equal(a.tb, http.StatusOK, response.StatusCode, path)
	require.NoError(a.tb, json.NewDecoder(response.Body).Decode(answer))
}

// series returns the labels of a query's results.
func (a *alerting) series(promQL string) (labels []map[string]string) {
	a.tb.Helper()
	var answer struct {
		Data struct {
			Result []struct{ Metric map[string]string }
		}
	}
	a.get("query?query="+url.QueryEscape(promQL), &answer)
	for _, result := range answer.Data.Result {
		labels = append(labels, result.Metric)
	}
	return labels
}

// requireOnePage requires a page and its all-clear, and returns what the page said.
func (a *alerting) requireOnePage() (labels map[string]string, summary string) {
	a.tb.Helper()
	pages := a.pager.all()
	require.Len(a.tb, pages, 2)
	require.Equal(a.tb, []string{"firing", "resolved"}, []string{pages[0].Status, pages[1].Status})
	require.Len(a.tb, pages[0].Alerts, 1)
	require.Equal(a.tb, pages[0].Alerts, pages[1].Alerts)
	return pages[0].Alerts[0].Labels, pages[0].Alerts[0].Annotations["summary"]
}

func (a *alerting) paged(status string) func() bool {
	return func() bool {
		return slices.ContainsFunc(a.pager.all(), func(p page) bool { return p.Status == status })
	}
}
