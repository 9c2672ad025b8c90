VERSION := $(shell sed -n 's/^  version: //p' builder-config.yaml)
MODULE := github.com/spanledger/spanledger
OCB_VERSION := v0.165.0
LINT_VERSION := v2.15.0

export SPANLEDGER_CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/spanledger
OCB := $(SPANLEDGER_CACHE)/ocb-$(OCB_VERSION)/builder
LINT := $(SPANLEDGER_CACHE)/golangci-lint-$(LINT_VERSION)/golangci-lint

# ocb builds with these two. Using them everywhere compiles each dependency once.
export CGO_ENABLED := 0
export GOFLAGS := $(shell go env GOFLAGS) -trimpath

LDFLAGS := -s -w -X $(MODULE)/internal/version.Version=$(VERSION)
SOURCES := go.mod go.sum builder-config.yaml \
	$(shell find cmd exporter extension internal processor receiver -type f ! -name '*_test.go' ! -name '*.md' ! -path '*/testdata/*' ! -path '*/node_modules/*' 2>/dev/null)

.PHONY: build slim run check lint clean
.DELETE_ON_ERROR:

build: slim bin/libchdb.so

# The two binaries without the engine, for use with a ClickHouse server.
slim: bin/otelcol-spanledger bin/spanledger

run: build
	exec bin/otelcol-spanledger --config config.example.yaml

# A folder's npm packages are in place once it has this file.
INSTALLED := node_modules/.package-lock.json
%/$(INSTALLED): %/package-lock.json
	cd $* && npm ci --ignore-scripts --no-audit --no-fund
	touch $@

# Each file in mk/ is named for its targets, and adds to TEST_DEPS what their tests need.
TEST_DEPS :=
include $(wildcard mk/*.mk)
test-deps: build $(TEST_DEPS)

check:
	go build ./...
	go vet ./...

lint: $(LINT)
	$(LINT) run ./...

clean:
	rm -rf .build bin dist

bin/otelcol-spanledger: $(SOURCES) | $(OCB)
	@mkdir -p .build bin
	$(OCB) --config builder-config.yaml --ldflags '$(LDFLAGS)'
	mv -f .build/collector/otelcol-spanledger $@

bin/spanledger: $(SOURCES)
	go build -ldflags '$(LDFLAGS)' -o $@ ./cmd/spanledger

bin/libchdb.so:
	scripts/fetch-engine.sh $@

$(OCB):
	GOBIN=$(@D) GOOS= GOARCH= go install go.opentelemetry.io/collector/cmd/builder@$(OCB_VERSION)

$(LINT):
	GOBIN=$(@D) GOOS= GOARCH= go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
