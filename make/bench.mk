BENCH = go -C test test ./bench -run '^$$' -timeout 30m

.PHONY: bench

bench: ## Run the benchmarks beside their baselines (some need the public data)
	$(BENCH) -bench 'MessageToEvent|Scoring|Verdict' -benchtime 3s
	$(BENCH) -bench 'Processor(Cost|Outage|Senders)|^BenchmarkGrowth' -benchtime 5x
	$(BENCH) -bench '(Processor|Activity)Growth' -benchtime 2x
	$(BENCH) -bench 'Training' -benchtime 1x
	$(MAKE) bench-binary
