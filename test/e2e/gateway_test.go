package e2e

import (
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
	"sigs.k8s.io/json"
	"sigs.k8s.io/yaml"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// imageUser is the user of the image that `make image` builds.
const imageUser = 10001

// traced gives each request a trace id.
func traced(all []record) []record {
	for i, r := range all {
		all[i].TraceID = traceIDOf(r.Key)
	}
	return all
}

// decodeStrictly refuses what the API server does under `kubectl apply`: fields that
// are unknown, repeated, in the wrong case or of the wrong type.
func decodeStrictly[T any](document string, into *T) error {
	data, err := yaml.YAMLToJSONStrict([]byte(document))
	if err != nil {
		return err
	}
	strict, err := json.UnmarshalStrict(data, into)
	if len(strict) > 0 {
		return strict[0]
	}
	return err
}

type gatewayManifest struct {
	configMap corev1.ConfigMap
	service   corev1.Service
	set       appsv1.StatefulSet
}

func readGateway(tb testing.TB) (m gatewayManifest) {
	tb.Helper()
	documents := strings.Split(recipe(tb, "kubernetes-gateway/gateway.yaml"), "\n---\n")
	require.Len(tb, documents, 3)
	require.NoError(tb, decodeStrictly(documents[0], &m.configMap))
	require.NoError(tb, decodeStrictly(documents[1], &m.service))
	require.NoError(tb, decodeStrictly(documents[2], &m.set))
	require.Equal(tb, corev1.SchemeGroupVersion.WithKind("ConfigMap"), m.configMap.GroupVersionKind())
	require.Equal(tb, corev1.SchemeGroupVersion.WithKind("Service"), m.service.GroupVersionKind())
	require.Equal(tb, appsv1.SchemeGroupVersion.WithKind("StatefulSet"), m.set.GroupVersionKind())
	require.Len(tb, m.set.Spec.Template.Spec.Containers, 1)
	return m
}

func (m *gatewayManifest) container() *corev1.Container {
	return &m.set.Spec.Template.Spec.Containers[0]
}

// port returns the number of the container's port of that name.
func (m *gatewayManifest) port(tb testing.TB, name intstr.IntOrString) int32 {
	tb.Helper()
	ports := where(m.container().Ports, func(p corev1.ContainerPort) bool { return p.Name == name.StrVal })
	require.Len(tb, ports, 1, name.String())
	return ports[0].ContainerPort
}

// newGateway prepares a collector with the ConfigMap's config, and its listeners on loopback.
func newGateway(tb testing.TB, program string, backend *backend, configs ...string) *collector {
	tb.Helper()
	c := newCollector(tb, program, backend)
	host, port, err := net.SplitHostPort(c.metricsAddress)
	require.NoError(tb, err)
	c.hosts["localhost:13133"] = freeAddress(tb)
	config := strings.NewReplacer("0.0.0.0:", "localhost:", "host: 0.0.0.0, port: 8888", "host: "+host+", port: "+port).
		Replace(readGateway(tb).configMap.Data["config.yaml"])
	require.NotContains(tb, config, "0.0.0.0")
	c.configs = append([]string{config}, configs...)
	return c
}

func TestStrictDecodingRefusesMistakes(t *testing.T) {
	t.Parallel()
	for _, spec := range []string{"{replica: 1}", "{Replicas: 1}", "{replicas: one}", "{replicas: 1, replicas: 2}"} {
		require.Error(t, decodeStrictly("spec: "+spec, new(appsv1.StatefulSet)), spec)
	}
}

func TestGatewayManifestHangsTogether(t *testing.T) {
	t.Parallel()
	m := readGateway(t)
	pod, container, config := m.set.Spec.Template, m.container(), m.configMap.Data["config.yaml"]

	require.EqualValues(t, 1, *m.set.Spec.Replicas)
	require.Equal(t, m.service.Name, m.set.Spec.ServiceName)
	require.Equal(t, pod.Labels, m.set.Spec.Selector.MatchLabels)
	require.Equal(t, pod.Labels, m.service.Spec.Selector)
	for _, port := range m.service.Spec.Ports {
		require.Equal(t, port.Port, m.port(t, port.TargetPort))
	}
	for _, port := range container.Ports {
		require.Regexp(t, fmt.Sprintf(`0\.0\.0\.0(:|, port: )%d\b`, port.ContainerPort), config)
	}

	volumes := []string{m.set.Spec.VolumeClaimTemplates[0].Name}
	for _, volume := range pod.Spec.Volumes {
		volumes = append(volumes, volume.Name)
	}
	mounts := map[string]string{}
	for _, mount := range container.VolumeMounts {
		require.Contains(t, volumes, mount.Name)
		mounts[mount.Name] = mount.MountPath
	}
	require.Equal(t, m.configMap.Name, pod.Spec.Volumes[0].ConfigMap.Name)
	require.Equal(t, []string{"--config", mounts[pod.Spec.Volumes[0].Name] + "/config.yaml"}, container.Args)
	require.Equal(t, mounts[volumes[0]], container.WorkingDir, "the model's path is relative, and must be on the claim")
	require.Contains(t, config, "directory: "+container.WorkingDir+"/")

	user := pod.Spec.SecurityContext
	require.True(t, *user.RunAsNonRoot)
	require.Equal(t, []int64{imageUser, imageUser, imageUser}, []int64{*user.RunAsUser, *user.RunAsGroup, *user.FSGroup})
	require.True(t, *container.SecurityContext.ReadOnlyRootFilesystem)
	require.GreaterOrEqual(t, container.Resources.Limits.Memory().Value(), int64(512<<20), "what the processor's default limits need")
	version := strings.TrimPrefix(lines(readFile(t, checkout, "Makefile"))[0], "VERSION ?= ")
	require.Equal(t, "grammaranomaly:"+version, container.Image)
}

func TestGatewayLearnsAndKeepsItsModelAndRecordsThroughAKill(t *testing.T) {
	t.Parallel()
	m, backend := readGateway(t), startBackend(t)
	c := newGateway(t, built(t).collector, backend,
		options(fmt.Sprintf("model: {learn: {sequences: %d}}, sequence: {%s}", trainingRequests, endsWithRequest))).start()
	requireProbesPass := func() {
		for _, probe := range []*corev1.Probe{m.container().StartupProbe, m.container().ReadinessProbe, m.container().LivenessProbe} {
			response, err := http.Get("http://" + c.hosts[fmt.Sprint("localhost:", m.port(t, probe.HTTPGet.Port))] + probe.HTTPGet.Path)
			require.NoError(t, err)
			require.NoError(t, response.Body.Close())
			require.Equal(t, http.StatusOK, response.StatusCode)
		}
	}
	requireProbesPass()
	history := traced(records(healthyLog(), 0))
	c.send(history)
	c.awaitModel()
	requireExactlyOnce(t, history, backend.take(len(history)))

	backend.failWith.Store(http.StatusServiceUnavailable)
	log := synthetic.Generate(synthetic.Options{Seed: 2, Requests: 300, Outage: synthetic.Span{From: 200, To: 300}})
	today := startingAt(history[len(history)-1].Time.AsTime(), traced(records(log, len(history))))
	c.send(today)
	c.waitFor("the fault", func() bool { return c.ownMetric("incident_info", `kind="fault"`) > 0 })
	c.waitFor("the exporter to fail", func() bool { return c.ownMetric("forward_failures") > 0 })
	requireProbesPass()

	c.kill()
	backend.failWith.Store(0)
	c.start()
	require.Zero(t, c.ownMetric("learning"))
	backend.await(len(today))
	c.stop()
	requireExactlyOnce(t, today, backend.all())
	require.Empty(t, where(backend.all(), func(d delivery) bool { return !d.Scored }))
}

// chartDefaults is what the agent's values take from the Helm chart's default config.
const chartDefaults = `
extensions: {health_check: {endpoint: "localhost:13133"}}
receivers: {otlp: {protocols: {grpc: {endpoint: "localhost:4317"}, http: {endpoint: "localhost:4318"}}}}
processors: {memory_limiter: {check_interval: 5s, limit_percentage: 80, spike_limit_percentage: 25}}`

// newAgent prepares a collector with the config and the flags of the Helm values.
func newAgent(tb testing.TB, program, gatewayAddress string) *collector {
	tb.Helper()
	var values struct {
		Command struct{ ExtraArgs []string }
	}
	text := recipe(tb, "kubernetes-gateway/agent-values.yaml")
	require.NoError(tb, yaml.Unmarshal([]byte(text), &values))
	_, config, _ := strings.Cut(text, "\nconfig:\n")
	c := newCollector(tb, program, nil, chartDefaults, config)
	c.flags = values.Command.ExtraArgs
	c.hosts["localhost:13133"] = freeAddress(tb)
	c.hosts[readGateway(tb).service.Name+".observability:4318"] = gatewayAddress
	return c
}

// gatewayOutageRuns has the gateway in each mode, and an agent whose gateway is the one to fail.
func gatewayOutageRuns(t *testing.T, program string, m model) (runs []*outageRun) {
	for i, mode := range []string{"hold", "summary", "learning"} {
		r := &outageRun{name: "gateway.yaml " + mode, backend: startBackend(t)}
		r.c = newGateway(t, program, r.backend)
		if mode != "learning" {
			r.c.configs = append(r.c.configs, options("mode: "+mode))
			writeFile(t, r.c.path("logs.model"), readFile(t, m.path))
		}
		r.logThroughSDKs(r.c.start())
		r.failBackend(i)
		runs = append(runs, r)
	}
	r := &outageRun{name: "agent-values.yaml", backend: startBackend(t)}
	r.c = newAgent(t, program, r.backend.address).start()
	r.logThroughSDKs(r.c)
	r.fail, r.mend = r.backend.down, r.backend.up
	r.isShown = func() bool { return r.c.metric("otelcol_exporter_queue_size") > 0 }
	return append(runs, r)
}

// The tests of kubernetes.yaml give these operators real stack traces.
func TestGatewaysAgentReadsPodLogsAsTheNodeRecipeDoes(t *testing.T) {
	t.Parallel()
	type config struct {
		Receivers map[string]struct{ Operators []map[string]string }
	}
	var node config
	var agent struct{ Config config }
	require.NoError(t, yaml.Unmarshal([]byte(recipe(t, "kubernetes.yaml")), &node))
	require.NoError(t, yaml.Unmarshal([]byte(recipe(t, "kubernetes-gateway/agent-values.yaml")), &agent))
	require.NotEmpty(t, node.Receivers["file_log"].Operators)
	require.Equal(t, node.Receivers, agent.Config.Receivers)
}

func TestGatewayGetsThePodLogsThatAnAgentReadWhileItWasDown(t *testing.T) {
	t.Parallel()
	bin, backend := built(t), startBackend(t)
	gateway := newGateway(t, bin.collector, backend)
	agent := newAgent(t, bin.collector, gateway.hosts["localhost:4318"])
	node := node{agent, containerdLine}

	printed := node.write("checkout", 0, quietLog(2, 200))
	node.write("opentelemetry-collector", 0, quietLog(3, 5))
	pods := agent.path("var/log/pods/")
	appendFile(t, pods+"/observability_grammaranomaly-0_0a1b/otelcol/0.log", node.line(noon, "the gateway's own line"))
	agent.start().waitFor("the agent to read the logs", func() bool { return agent.accepted() >= len(printed) })
	agent.waitForOutput("Exporting failed")
	agent.stop()

	agent.start()
	gateway.start()
	backend.await(len(printed))
	agent.stop()
	gateway.stop()
	requireEachLineOnce(t, printed, backend.all())
	require.False(t, slices.ContainsFunc(backend.all(), func(d delivery) bool { return d.Others["k8s.container.name"] != "checkout" }))
}
