-- No earlier event has a known saving, so each DEFAULT is exact.
{{.Alter "summaries" `
    ADD COLUMN IF NOT EXISTS cache_saved_usd Array(Decimal(38, 9)) DEFAULT arrayMap(n -> toDecimal128(0, 9), events) CODEC(ZSTD(1)),
    ADD COLUMN IF NOT EXISTS tokens_cache_unpriced Array(UInt64)
        DEFAULT arrayMap((r, w) -> r + w, arrayResize(tokens_cache_read, length(events)), arrayResize(tokens_cache_write, length(events)))
        CODEC(T64, ZSTD(1))`}}
