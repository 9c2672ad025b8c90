# docs/performance.md describes these. They read /proc, so they need Linux. BENCH_FLAGS passes flags such as -rounds=5.
.PHONY: bench bench-latency bench-budgets bench-reads bench-huge bench-traces bench-limits
BENCH = go test ./bench -run '^$$' -benchtime 1x -timeout 2h -v -bench

bench: build bin/otelcol-stock
	$(BENCH) Ingest $(BENCH_FLAGS)

bench-latency: build
	$(BENCH) 'SingleSpans|SmallRequests' $(BENCH_FLAGS)

bench-reads: build
	$(BENCH) Reads $(BENCH_FLAGS)

bench-budgets: build
	$(BENCH) '^Benchmark(Budgets|Rest)$$' $(BENCH_FLAGS)

bench-huge: build
	$(BENCH) HugeMonth $(BENCH_FLAGS)

bench-traces: build
	$(BENCH) HotTrace $(BENCH_FLAGS)
	go test ./e2e/web -run '^$$' -benchtime 1x -v -bench LargeTrace

# Sends the built collector hostile loads on loopback, and fails if it dies or its memory passes 1.5 GB.
bench-limits: build
	go test -run '^$$' -bench '^BenchmarkLimits$$' -benchtime 1x -timeout 15m ./e2e/ingest

bin/otelcol-stock: bench/stock-builder-config.yaml | $(OCB)
	@mkdir -p .build bin
	$(OCB) --config $<
	mv -f .build/stock/otelcol-stock $@
