-- Collectors' claims to a place among the values of a tag in a month of UTC. The earliest claims hold.
-- A value is kept only as a hash. The hash 0 records that one was turned away.
{{.Create "TABLE" "tag_values"}} (
    organization_id LowCardinality(String),
    tag LowCardinality(String),
    -- As 202611.
    month UInt32,
    value_hash UInt64,
    claimed_at DateTime64(9, 'UTC')
)
ENGINE = {{.Engine "tag_values" "MergeTree"}}
ORDER BY (organization_id, tag, month)
TTL toDateTime(claimed_at) + INTERVAL 62 DAY DELETE WHERE value_hash != 0;
{{.Distribute "tag_values" "xxHash64(toString(organization_id))"}}
