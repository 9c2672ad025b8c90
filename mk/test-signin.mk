# The identity provider that e2e/signin runs.
TEST_DEPS += e2e/signin/$(INSTALLED)
