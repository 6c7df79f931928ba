VICTORIALOGS_VERSION := v1.52.2
VICTORIALOGS := $(TOOLS)/victorialogs-$(VICTORIALOGS_VERSION)/victoria-logs
RELEASE := grammaranomaly-$(VERSION)-$(shell go env GOOS)-$(shell go env GOARCH)

# The commits of the releases, oldest first. Each is built in a folder of its own.
RELEASES ?= 0fd63bd 111e7bb
RELEASE_DIRS := $(RELEASES:%=build/release-%)
RELEASE_PROGRAMS := $(RELEASE_DIRS:%=%/bin/otelcol-grammaranomaly)
RELEASE_FLAGS := $(RELEASE_DIRS:%=-release $(CURDIR)/%)

# Most of these tests wait for other processes, so more run at once than there are cores.
# ARGS adds flags, as in: make e2e ARGS='-run Kafka'
E2E = go -C test test ./e2e -count 1 -v -parallel 6

.PHONY: e2e test-tools soak bench-binary install-check upgrade-check dist

e2e: build $(VICTORIALOGS) ## Test the built programs, with VictoriaLogs and a stand-in for Kafka
	$(E2E) -skip '^Test(Image|Install|Upgrade)' -bin $(CURDIR)/bin -victorialogs $(VICTORIALOGS) $(ARGS)

test-tools: $(VICTORIALOGS) ## Build what the end-to-end tests run beside the product

soak: build ## Run the long form of the load and crash tests
	$(E2E) -timeout 20m -patience 5m -run 'UnderLoad|AcrossRestarts|Outage|Tenants|MemoryCap|ReadAgain|AgentsQueue|Alerting' -bin $(CURDIR)/bin -soak $(ARGS)

bench-binary: build $(RELEASE_PROGRAMS) ## Measure the built programs' CPU time and memory, beside those of the releases
	go -C test test ./e2e -run '^$$' -timeout 30m -bench Binary -benchtime 5x -bin $(CURDIR)/bin $(RELEASE_FLAGS) $(ARGS)

install-check: dist $(TOOLS)/builder ## Install from a git URL and from the archive, and run the result
	$(E2E) -run '^TestInstall' -builder $(TOOLS)/builder -archive $(CURDIR)/dist/$(RELEASE).tar.gz $(ARGS)

upgrade-check: build $(RELEASE_PROGRAMS) ## Carry on from every release's models, storage and examples (needs git history)
	$(E2E) -run '^TestUpgrade' -bin $(CURDIR)/bin $(RELEASE_FLAGS) $(ARGS)

# A release has our dependencies and build flags, so only its own packages need compiling.
build/release-%/bin/otelcol-grammaranomaly: | $(TOOLS)/builder
	rm -rf build/release-$*
	mkdir -p build/release-$*
	git archive --output build/release-$*/source.tar $*
	tar -xf build/release-$*/source.tar -C build/release-$*
	$(MAKE) -C build/release-$* build TOOLS=$(TOOLS) --assume-old $(TOOLS)/builder

dist: build ## Pack both programs, the manual and the examples into dist/
	rm -rf build/$(RELEASE)
	mkdir -p dist build/$(RELEASE)/bin build/$(RELEASE)/processor/grammaranomaly
	cp bin/grammaranomaly bin/otelcol-grammaranomaly build/$(RELEASE)/bin
	cp -R LICENSE *.md docs examples build/$(RELEASE)
	cp processor/grammaranomaly/*.md build/$(RELEASE)/processor/grammaranomaly
	tar -czf dist/$(RELEASE).tar.gz -C build $(RELEASE)
	rm -rf build/$(RELEASE)

$(VICTORIALOGS):
	GOBIN=$(@D) go install $(call unoptimised,github.com/...) github.com/VictoriaMetrics/VictoriaLogs/app/victoria-logs@$(VICTORIALOGS_VERSION)
