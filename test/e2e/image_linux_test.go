package e2e

import (
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"flag"
	"fmt"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

var imageFlag = flag.String("image", "", "path of the archive that `make image` built")

// container runs an image's programs as its user, with nothing but its files in sight.
type container struct {
	t      *testing.T
	root   string
	config struct {
		User, WorkingDir     string
		Env, Entrypoint, Cmd []string
	}
}

func unpackImage(t *testing.T) *container {
	t.Helper()
	archive := pathFlag(t, "image", *imageFlag, "image-check")
	if os.Getuid() != 0 {
		skipOutsideCI(t, "only root can run the image's files as its user")
	}
	c, dir := &container{t: t, root: t.TempDir()}, t.TempDir()
	run(t, exec.Command("tar", "-xf", archive, "-C", dir))
	var manifests []struct {
		Config string
		Layers []string
	}
	require.NoError(t, json.Unmarshal([]byte(readFile(t, dir, "manifest.json")), &manifests))
	require.Len(t, manifests, 1)
	var image struct{ Config json.RawMessage }
	require.NoError(t, json.Unmarshal([]byte(readFile(t, dir, manifests[0].Config)), &image))
	require.NoError(t, json.Unmarshal(image.Config, &c.config))
	for _, layer := range manifests[0].Layers {
		run(t, exec.Command("tar", "--numeric-owner", "-xpf", filepath.Join(dir, layer), "-C", c.root))
	}
	require.NoError(t, os.Chmod(c.root, 0o755))
	return c
}

func (c *container) path(name string) string {
	if !filepath.IsAbs(name) {
		name = filepath.Join(c.config.WorkingDir, name)
	}
	return filepath.Join(c.root, name)
}

func (c *container) command(args ...string) *exec.Cmd {
	var user syscall.Credential
	_, err := fmt.Sscanf(c.config.User, "%d:%d", &user.Uid, &user.Gid)
	require.NoError(c.t, err)
	require.EqualValues(c.t, imageUser, user.Uid)
	return &exec.Cmd{
		Path: args[0], Args: args, Env: c.config.Env, Dir: c.config.WorkingDir,
		SysProcAttr: &syscall.SysProcAttr{Chroot: c.root, Credential: &user},
	}
}

// start runs the entrypoint. The collector's first config is mounted where the image expects it.
func (c *container) start(outside *collector) {
	c.t.Helper()
	args := slices.Clone(c.config.Entrypoint)
	for i, path := range slices.DeleteFunc(outside.command().Args[1:], func(arg string) bool { return arg == "--config" }) {
		mounted := "/etc/otelcol/" + filepath.Base(path)
		if i == 1 { // after the rig's own config for metrics
			mounted, args = c.config.Cmd[1], append(args, c.config.Cmd...)
		} else {
			args = append(args, "--config", mounted)
		}
		writeFile(c.t, c.path(mounted), readFile(c.t, path))
	}
	outside.process = startProcess(c.t, c.command(args...))
	outside.waitForOutput("Everything is ready")
	outside.handlesSignals = time.Now().Add(time.Second)
}

func TestImageRunsTheREADMEsConfig(t *testing.T) {
	t.Parallel()
	box := unpackImage(t)
	c := newCollector(t, "", nil, codeBlocks(t, "README.md", "yaml")[0],
		`receivers: {otlp: {protocols: {grpc: {endpoint: "localhost:4317"}, http: {endpoint: "localhost:4318"}}}}`,
		options(fmt.Sprintf("model: {learn: {sequences: %d}}, sequence: {%s}", trainingRequests, endsWithRequest)))
	box.start(c)

	history := traced(records(healthyLog(), 0))
	c.send(history)
	c.awaitModel()
	today := traced(records(synthetic.Generate(synthetic.Options{Seed: 2, Requests: 300, Outage: synthetic.Span{From: 200, To: 300}}), len(history)))
	c.send(startingAt(history[len(history)-1].Time.AsTime(), today))
	c.waitFor("the fault", func() bool { return c.ownMetric("incident_info", `kind="fault"`) > 0 })
	c.finish(len(history) + len(today))
	requireExactlyOnce(t, append(history, today...), exported(t, box.path("scored.jsonl")))

	models, err := filepath.Glob(box.path("*.model"))
	require.NoError(t, err)
	require.Len(t, models, 1)
	report := run(t, box.command("/usr/local/bin/grammaranomaly", "incidents", "--model", filepath.Base(models[0]), "--output", "html", "scored.jsonl"))
	require.Contains(t, report, "gateway connection refused")
}

func TestImageHasTimeZonesAndCertificates(t *testing.T) {
	t.Parallel()
	box, backend := unpackImage(t), startBackend(t)
	secure := httptest.NewTLSServer(backend)
	t.Cleanup(secure.Close)
	c := newCollector(t, "", nil, `
receivers:
  file_log:
    include: [/tmp/app.log]
    start_at: beginning
    operators:
      - {type: time_parser, parse_from: body, layout: "%Y-%m-%d %H:%M", location: Europe/Berlin}
exporters: {otlp_http: {endpoint: "`+secure.URL+`"}}
service: {pipelines: {logs: {receivers: [file_log], processors: [batch], exporters: [otlp_http]}}}
processors: {batch: {}}`)
	writeFile(t, box.path("/tmp/app.log"), "2026-07-01 14:00\n")

	box.start(c)
	c.waitForOutput("certificate signed by unknown authority")
	c.kill()

	// No public authority signs for loopback, so the server's certificate joins theirs.
	bundle := box.path("/etc/ssl/certs/ca-certificates.crt")
	var authorities []string
	for block, rest := pem.Decode([]byte(readFile(t, bundle))); block != nil; block, rest = pem.Decode(rest) {
		certificate, err := x509.ParseCertificate(block.Bytes)
		require.NoError(t, err)
		authorities = append(authorities, certificate.Subject.CommonName)
	}
	require.Contains(t, strings.Join(authorities, "\n"), "ISRG Root")
	require.Greater(t, len(authorities), 50)
	appendFile(t, bundle, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: secure.Certificate().Raw})))

	box.start(c)
	require.Equal(t, time.Date(2026, time.July, 1, 12, 0, 0, 0, time.UTC), backend.await(1)[0].Time.AsTime())
}
