-- Which collector is sending to a channel or a feed. Emptying it costs a few repeats at most.
{{.Create "TABLE" "leases"}} (
    organization_id String,
    job String,
    holder String,
    held_until SimpleAggregateFunction(max, DateTime64(3, 'UTC')),
    released SimpleAggregateFunction(max, UInt8)
)
ENGINE = {{.Engine "leases" "AggregatingMergeTree"}}
ORDER BY (organization_id, job, holder)
TTL toDateTime(held_until) + INTERVAL 1 HOUR;
{{.Distribute "leases" "xxHash64(organization_id)"}}
