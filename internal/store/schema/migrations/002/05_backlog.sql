-- The traces that a pass of settlement set aside. Every column only grows, so any collector may write any row at any time.
{{.Create "TABLE" "backlog"}} (
    organization_id String,
    -- As in trace_index.
    scope UInt64,
    key UInt64,
    project_id SimpleAggregateFunction(max, String),
    source_id SimpleAggregateFunction(max, String),
    trace_id SimpleAggregateFunction(max, String),
    -- The events' own times, in Unix milliseconds.
    first_time SimpleAggregateFunction(min, Int64),
    last_time SimpleAggregateFunction(max, Int64),
    received_at SimpleAggregateFunction(max, DateTime64(9, 'UTC')),
    retention_days SimpleAggregateFunction(max, UInt16),
    -- Horizons. The trace waits while due is past judged. Its copies could not all be read if unpaired equals judged.
    due SimpleAggregateFunction(max, Int64),
    judged SimpleAggregateFunction(max, Int64),
    unpaired SimpleAggregateFunction(max, Int64),
    -- The summaries know of its last judging once the checkpoint has come this far.
    noticed SimpleAggregateFunction(max, Int64),
    -- Its spans have keys of their own in trace_index.
    large SimpleAggregateFunction(max, UInt8),
    -- It is past its limit, and is never judged again.
    closed SimpleAggregateFunction(max, UInt8),
    -- The key is that of a call with too many copies, and the trace is one that has it.
    is_call SimpleAggregateFunction(max, UInt8),
    -- The other scopes whose verdicts it may change.
    partners SimpleAggregateFunction(groupUniqArrayArray, Array(UInt64))
)
ENGINE = {{.Engine "backlog" "AggregatingMergeTree"}}
ORDER BY (organization_id, scope, key)
TTL toDateTime(received_at) + toIntervalDay(retention_days),
    toDateTime(received_at) + INTERVAL 1 HOUR DELETE WHERE large = 0 AND closed = 0 AND judged >= due AND unpaired < judged
SETTINGS merge_with_ttl_timeout = 10;
{{.Distribute "backlog" "key"}}
