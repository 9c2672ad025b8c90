# Turns each metadata.yaml into its type, its lifecycle and leak tests, and its metrics with their page.
.PHONY: generate generate-check

# mdatagen cannot be installed by version, so scripts/tools pins it.
MDATAGEN := $(SPANLEDGER_CACHE)/mdatagen-$(OCB_VERSION)/mdatagen
METADATA := $(wildcard */*/metadata.yaml)
GENERATED = find $(dir $(METADATA)) \( -name 'generated_*' -o -name documentation.md -o -name README.md \) -exec cksum {} + | sort -k 3

generate: $(MDATAGEN)
	@set -e; for file in $(METADATA); do (cd $$(dirname $$file) && $(MDATAGEN) metadata.yaml); done

# Fails if that changes a file.
generate-check:
	@mkdir -p .build
	@$(GENERATED) > .build/generated.before
	@$(MAKE) --no-print-directory generate
	@$(GENERATED) | diff .build/generated.before - || { echo "These generated files were stale: run 'make generate', and commit them." >&2; exit 1; }

$(MDATAGEN):
	GOOS= GOARCH= go build -C scripts/tools -o $@ go.opentelemetry.io/collector/cmd/mdatagen
