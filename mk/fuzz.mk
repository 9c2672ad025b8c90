# Runs every fuzz target in turn. Their seeds run as plain tests in `make test`.
.PHONY: fuzz
FUZZ_TIME ?= 15s
fuzz:
	@set -e; grep -rEo --include='*_test.go' --exclude-dir=node_modules '^func Fuzz\w+' . | sed 's/:func / /' | \
	while read -r file target; do \
		echo "$$target in $$(dirname $$file)"; \
		go test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZ_TIME) -fuzzminimizetime 20x $$(dirname $$file); \
	done
