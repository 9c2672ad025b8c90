# The Standard Webhooks library that checks our signatures.
TEST_DEPS += internal/delivery/testdata/verifier/$(INSTALLED)
test-unit: internal/delivery/testdata/verifier/$(INSTALLED)
