package e2e

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestBadModelStopsTheCollectorFromStarting(t *testing.T) {
	t.Parallel()
	bin := built(t)
	good := readFile(t, shopModel(t, bin.cli).path)
	flipped := []byte(good)
	flipped[len(good)/2] ^= 1

	for name, test := range map[string]struct{ content, cause string }{
		"missing":     {cause: "no such file"},
		"cut":         {good[:len(good)/2], "cut"},
		"corrupt":     {string(flipped), "checksum"},
		"not a model": {"these are last night's logs, and no model at all\n", "not a"},
	} {
		t.Run(name, func(t *testing.T) {
			c := newCollector(t, bin.collector, startBackend(t), otlpToOTLP)
			if test.content != "" {
				writeFile(t, c.path("checkout.model"), test.content)
			}
			require.Regexp(t, `checkout\.model.*`+test.cause, c.refusal())
		})
	}
}

func TestUnwritableModelPathStopsALearningCollectorFromStarting(t *testing.T) {
	t.Parallel()
	c := newCollector(t, built(t).collector, startBackend(t), otlpToOTLP,
		options("model: {path: a-file/new.model, learn: {sequences: 1000}}"))
	// Permissions would not stop root.
	writeFile(t, c.path("a-file"), "")
	require.Contains(t, c.refusal(), "a-file/new.model")
}

func TestBadConfigFailsValidateWithTheKey(t *testing.T) {
	t.Parallel()
	bin := built(t)
	backend := startBackend(t)
	run(t, newCollector(t, bin.collector, backend, otlpToOTLP).command("validate"))

	for _, test := range []struct{ key, options string }{
		{"path", `model: {path: ""}`},
		{"sequences", "model: {learn: {sequences: -1}}"},
		{"group_by", `sequence: {group_by: [""]}`},
		{"key_pattern", "sequence: {key_pattern: req-.*}"},
		{"key_pattern", "sequence: {group_by: [], key_pattern: 'req-('}"},
		{"idle_timeout", "sequence: {idle_timeout: -1s}"},
		{"max_age", "sequence: {max_age: soon}"},
		{"end_when", "sequence: {end_when: ['IsMatch(']}"},
		{"mode", "mode: holding"},
		{"threshold", "threshold: -1"},
		{"metadata_keys", "metadata_keys: [tenant, Tenant]"},
		{"buffered_bytes", "limits: {buffered_bytes: 0}"},
		{"open_sequences", "limits: {open_sequences: -5}"},
		{"group", "sequence: {group: [request.id]}"},
	} {
		t.Run(test.key, func(t *testing.T) {
			c := newCollector(t, bin.collector, backend, otlpToOTLP, options(test.options))
			require.Regexp(t, `(?s)grammar_anomaly.*\b`+test.key+`\b`, c.refusal("validate"))
		})
	}
}
