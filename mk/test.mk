.PHONY: test test-unit test-shards test-server test-deps

# A GOGC that is set for the compiler must not reach what is tested.
TEST := go test -count=1 -timeout 20m -exec 'env -u GOGC'

# The longest packages go first, so that none is left to run alone at the end.
test: test-deps
	$(TEST) ./e2e/web ./internal/store ./...

# All that needs no built collector, but for the store's suite, which takes minutes.
test-unit: bin/libchdb.so internal/pricing/generate/$(INSTALLED)
	$(TEST) $$(go list ./... | grep -v -e /e2e/ -e /bench -e '/internal/store$$')

# The end-to-end tests that take their ClickHouse from the environment.
ANY_BACKEND = $$(go list ./e2e/... ./extension/consoleextension/e2e/... | grep -v -e /faults -e /shipping -e /upgrade)

# Those and the store's suite, on two embedded engines as two shards.
test-shards: test-deps
	SPANLEDGER_TEST_SHARDS=1 $(TEST) ./internal/store $(ANY_BACKEND)

# The end-to-end tests on the server in SPANLEDGER_TEST_DSN. docs/scaling.md has the variables.
test-server: test-deps
	$(if $(SPANLEDGER_TEST_DSN),,$(error Set SPANLEDGER_TEST_DSN to a ClickHouse server on which the tests may make databases))
	$(TEST) $(ANY_BACKEND)

TEST_DEPS += $(addsuffix /$(INSTALLED),internal/pricing/generate e2e/genai/vercel examples/typescript)
