-- Hashes of the ids of sealed spans, of their traces and of their calls. By these a very late delivery is known for what it is.
{{.Create "TABLE" "expired_keys"}} (
    key UInt64 CODEC(Delta, ZSTD(1)),
    retention_days UInt16 CODEC(ZSTD(1)),
    -- The end of the stretch of receipts.
    received_at DateTime64(9, 'UTC') CODEC(ZSTD(1)),
    written_on Date CODEC(ZSTD(1))
)
ENGINE = {{.Engine "expired_keys" "MergeTree"}}
PARTITION BY toStartOfMonth(written_on)
ORDER BY key
TTL written_on + INTERVAL 90 DAY
SETTINGS ttl_only_drop_parts = 1;
{{.Distribute "expired_keys" "key"}}
