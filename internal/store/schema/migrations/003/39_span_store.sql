{{.Alter "span_store" `
    -- A Bloom filter of the users and customers that the span names. One of an earlier format may name anybody.
    ADD COLUMN IF NOT EXISTS name_bits UInt64 DEFAULT 0xFFFFFFFFFFFFFFFF CODEC(ZSTD(1))`}}
