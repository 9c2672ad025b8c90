# The SDKs that e2e/sdks runs.
TEST_DEPS += e2e/sdks/$(INSTALLED)
