{{.Alter "event_store" `
    -- The span's own tags: for each its key, the byte 31, its value and the byte 30.
    ADD COLUMN IF NOT EXISTS own_tags LowCardinality(String) CODEC(ZSTD(1)),
    -- What else than its tokens decides the span's price, so that it can be priced again without its span. Earlier formats did not keep it.
    ADD COLUMN IF NOT EXISTS billing String DEFAULT '?' CODEC(ZSTD(1)),
    -- The price of the call with no cache, less its price.
    ADD COLUMN IF NOT EXISTS cache_saved_nanos Int64 CODEC(ZSTD(1)),
    ADD COLUMN IF NOT EXISTS has_cache_saved Bool CODEC(ZSTD(1)),

    -- More of the verdict. The tags are the own and the inherited ones.
    ADD COLUMN IF NOT EXISTS tags Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    ADD COLUMN IF NOT EXISTS booked_cache_saved_nanos Int64,
    ADD COLUMN IF NOT EXISTS booked_has_cache_saved Bool`}}
