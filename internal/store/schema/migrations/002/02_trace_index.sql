-- These let settlement learn what a key will cost before it reads any event. The spans of a large trace get keys of their own.
{{.Alter "trace_index" `
    -- A hash of the organization in the high half, and of the project or source in the low one. 0 is any.
    ADD COLUMN IF NOT EXISTS scope UInt64 CODEC(ZSTD(1)),
    -- For format 1, a guess.
    ADD COLUMN IF NOT EXISTS events UInt32 DEFAULT 16 CODEC(ZSTD(1)),
    -- Bits: 1 may pair with a log record, 2 may pair with a span, 4 is the key of a call.
    ADD COLUMN IF NOT EXISTS roles UInt8 DEFAULT 3 CODEC(ZSTD(1))`}}
