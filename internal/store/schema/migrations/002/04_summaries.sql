{{.Alter "summaries" `
    ADD COLUMN IF NOT EXISTS tokens_cache_read Array(UInt64) CODEC(T64, ZSTD(1)),
    ADD COLUMN IF NOT EXISTS tokens_cache_write Array(UInt64) CODEC(T64, ZSTD(1)),
    ADD COLUMN IF NOT EXISTS tokens_reasoning Array(UInt64) CODEC(T64, ZSTD(1)),
    ADD COLUMN IF NOT EXISTS model_calls Array(UInt64) CODEC(T64, ZSTD(1)),
    ADD COLUMN IF NOT EXISTS tool_calls Array(UInt64) CODEC(T64, ZSTD(1))`}}
