-- The audit trail's records that are neither spans nor changes to the registry: sign-ins, readings of content and findings.
{{.Create "TABLE" "trail_log"}} (
    received_at DateTime64(9, 'UTC') CODEC(Delta, ZSTD(1)),
    -- A hash of the id, where there is one.
    entry UInt64,
    -- Empty for what concerns the operator alone.
    organization_id LowCardinality(String),
    kind LowCardinality(String),
    id String,
    actor String CODEC(ZSTD(1)),
    -- The people whom it is about. They are apart from the body so that they can be erased.
    persons Array(String) CODEC(ZSTD(1)),
    body String CODEC(ZSTD(1))
)
ENGINE = {{.Engine "trail_log" "MergeTree"}}
PARTITION BY toYYYYMM(received_at)
ORDER BY (organization_id, received_at, entry)
TTL toDateTime(received_at) + INTERVAL 366 DAY
SETTINGS ttl_only_drop_parts = 1;
{{.Distribute "trail_log" "xxHash64(organization_id)"}}
