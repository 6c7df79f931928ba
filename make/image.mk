# ARCH is the processor of the machines that will run the image, as Go names it.
ARCH := $(shell go env GOARCH)
IMAGE := grammaranomaly:$(VERSION)
IMAGE_ARCHIVE := dist/grammaranomaly-$(VERSION)-linux-$(ARCH).image.tar
CROSS_BIN := build/linux-$(ARCH)
IMAGE_BIN := $(if $(filter linux/$(ARCH),$(shell go env GOOS)/$(shell go env GOARCH)),bin,$(CROSS_BIN))

.PHONY: image image-check

image: $(IMAGE_BIN)/grammaranomaly $(IMAGE_BIN)/otelcol-grammaranomaly ## Pack both programs into a container image in dist/, for `docker load`
	@mkdir -p dist
	go -C tools run ./image -bin $(CURDIR)/$(IMAGE_BIN) -license $(CURDIR)/LICENSE -zones "$$(go env GOROOT)/lib/time/zoneinfo.zip" \
		-version $(VERSION) -tag $(IMAGE) -o $(CURDIR)/$(IMAGE_ARCHIVE)

image-check: image ## Run the README's config from the image's files, as its user (needs root)
	go -C tools test ./image
	$(E2E) -run '^TestImage' -image $(CURDIR)/$(IMAGE_ARCHIVE) $(ARGS)

$(CROSS_BIN)/grammaranomaly: $(SOURCES)
	GOOS=linux GOARCH=$(ARCH) go build -ldflags '-X main.version=$(VERSION)' -o $@ ./cmd/grammaranomaly

$(CROSS_BIN)/otelcol-grammaranomaly: builder-config.yaml $(SOURCES) $(TOOLS)/builder
	@mkdir -p $(@D)
	GOOS=linux GOARCH=$(ARCH) $(TOOLS)/builder --config builder-config.yaml
	mv build/collector/otelcol-grammaranomaly $@
