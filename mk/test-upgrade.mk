# The commit that released each format. e2e/upgrade opens a store that its binaries wrote.
RELEASE_1 := f03f10b133d26c48d8f739cd7f8a56eaae2eea4d
RELEASES := .build/releases/1
TEST_DEPS += $(RELEASES)

.PHONY: test-upgrade
test-upgrade: build $(RELEASES)
	go test -count=1 ./e2e/upgrade -cut-every 1

$(RELEASES): .build/releases/%:
	scripts/build-release.sh $(RELEASE_$*) $@
