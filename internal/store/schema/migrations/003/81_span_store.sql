-- Where a span has a pool, its attribute values and its events lack their beginnings. The runs give those, with the byte FF between.
{{.Alter "span_store" `
    ADD COLUMN IF NOT EXISTS text_pool FixedString(16) CODEC(ZSTD(1)),
    -- Each run is some FF bytes, and then pieces of consecutive numbers.
    ADD COLUMN IF NOT EXISTS text_runs Array(Tuple(skip UInt32, first UInt64, count UInt32)) CODEC(ZSTD(1))`}}
