package e2e

import (
	"fmt"
	"os/exec"
	"testing"
)

func TestTheManualsWholeConfigsValidate(t *testing.T) {
	t.Parallel()
	backend := startBackend(t)
	for _, page := range []string{"README.md", "docs/your-logs.md", "docs/production.md"} {
		t.Run(page, func(t *testing.T) {
			run(t, newCollector(t, built(t).collector, backend, codeBlocks(t, page, "yaml")[0]).command("validate"))
		})
	}
}

func TestAlertingWhenAllLogsStop(t *testing.T) {
	t.Parallel()
	rules := tempFile(t, "rules.yaml", codeBlocks(t, "docs/alerting.md", "yaml")[0])
	const fires = `[{exp_labels: {severity: critical}, exp_annotations: {summary: The collector has taken in no logs for ten minutes.}}]`
	for name, c := range map[string]struct{ recordsEachMinute, alerts string }{
		"logs keep coming":       {"0+60x30", "[]"},
		"the collector restarts": {"0+60x14 stale _ 0+60x13", "[]"},
		"logs stop":              {"0+60x10 600x20", fires},
		"the collector is down":  {"0+60x10 stale", fires},
	} {
		t.Run(name, func(t *testing.T) {
			test := tempFile(t, "test.yaml", fmt.Sprintf(`
rule_files: [%q]
tests:
  - interval: 1m
    input_series: [{series: otelcol_processor_grammar_anomaly_records_in, values: %q}]
    alert_rule_test:
      - {eval_time: 15m, alertname: NoLogs, exp_alerts: []}
      - {eval_time: 21m, alertname: NoLogs, exp_alerts: %s}
`, rules, c.recordsEachMinute, c.alerts))
			run(t, exec.Command(installed(t, "prometheus", "promtool"), "test", "rules", test))
		})
	}
}
