.PHONY: faults

# The long run of the fault suite. `make test` has the short one.
FAULTS_SEED ?= 1
faults: build
	go test -count=1 -timeout 30m -v ./e2e/faults \
		-faults.seed $(FAULTS_SEED) -faults.spans 1000000 -faults.rounds 2 -faults.outage 1m
