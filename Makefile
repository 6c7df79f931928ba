VERSION ?= 0.1.0
TOOLS := $(CURDIR)/.tools
GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

# These match ocb's own flags, so that every build shares one cache. Tests need not vet
# every dependency again, since `make vet` does.
export GOFLAGS := -trimpath -buildvcs=false -vet=off
export CGO_ENABLED := 0

SOURCES := go.mod go.sum $(shell find cmd internal processor -type f -not -name '*_test.go' -not -path '*/testdata/*')

# The race detector needs a C compiler. It is ten times slower, so it runs only where there are goroutines.
RACE ?= $(if $(shell command -v $$(go env CC)),-race)

# Code that only the checks run takes longer to optimise than to run.
unoptimised = $(foreach pattern,$(1),'-gcflags=$(pattern)=-N -l -dwarf=false')
RACE_TEST = CGO_ENABLED=1 go test -race $(call unoptimised,github.com/... go.opentelemetry.io/... google.golang.org/... golang.org/...) -gcflags=./...=

.DEFAULT_GOAL := help
.DELETE_ON_ERROR:
.PHONY: help build test demo lint vet generate check-generated accuracy download clean

help: ## List the targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | sort | expand -t 18

build: bin/grammaranomaly bin/otelcol-grammaranomaly ## Build the command line and the collector into bin/

bin/grammaranomaly: $(SOURCES)
	go build -ldflags '-X main.version=$(VERSION)' -o $@ ./cmd/grammaranomaly

bin/otelcol-grammaranomaly: builder-config.yaml $(SOURCES) $(TOOLS)/builder
	@mkdir -p bin build
	$(TOOLS)/builder --config builder-config.yaml
	mv build/collector/otelcol-grammaranomaly $@

test: ## Run the unit tests
	go test ./...
ifneq ($(RACE),)
	$(RACE_TEST) -run Concurrent ./internal/grammar ./internal/template ./internal/verdict
	$(RACE_TEST) -short ./processor/...
endif

demo: build ## Find planted faults in synthetic logs, with the command line and the real collector
	@go run ./evaluation/demo

vet: ## Type-check and vet every module
	go build ./...
	go vet ./...
	go -C test vet ./...
	go -C tools vet ./...

lint: $(TOOLS)/golangci-lint ## Run golangci-lint on all code, tests too
	$(TOOLS)/golangci-lint run ./...
	cd test && $(TOOLS)/golangci-lint run ./...
	cd tools && $(TOOLS)/golangci-lint run ./...

generate: $(TOOLS)/mdatagen ## Rewrite the files made from metadata.yaml
	PATH="$(TOOLS):$$PATH" go generate ./...

check-generated: ## Fail if generated files or go.mod are out of date
	before=$$(mktemp -d) && trap 'rm -rf "$$before"' EXIT && cp -R processor "$$before" && \
		$(MAKE) generate && diff -r "$$before/processor" processor
	go mod tidy -diff
	go -C test mod tidy -diff
	go -C tools mod tidy -diff

accuracy: ## Print the accuracy table (needs the public data, see docs/accuracy.md)
	@go run ./evaluation/accuracy

download: $(TOOLS)/builder ## Fetch the modules of the collector, the tests and the linter
	@mkdir -p build
	$(TOOLS)/builder --config builder-config.yaml --skip-compilation
	go -C test mod download
	go install -n $(GOLANGCI_LINT) 2>/dev/null

clean: ## Remove what was built
	rm -rf bin build dist $(TOOLS)

$(TOOLS)/builder $(TOOLS)/mdatagen: tools/go.mod
	go -C tools build -o $@ go.opentelemetry.io/collector/cmd/$(@F)
	@touch $@

$(TOOLS)/golangci-lint:
	GOBIN=$(TOOLS) go install $(call unoptimised,github.com/...) $(GOLANGCI_LINT)

include $(wildcard make/*.mk)
