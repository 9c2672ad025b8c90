-- Tells the next pass of settlement which inserts had verdicts changed outside a pass, so that their slices are summed again.
{{.Create "TABLE" "revisions"}} (
    received_at DateTime64(9, 'UTC'),
    -- In Unix nanoseconds.
    inserts Array(Int64) CODEC(Delta, ZSTD(1)),
    -- Has every slice summed again.
    everything Bool
)
ENGINE = {{.Engine "revisions" "MergeTree"}}
ORDER BY received_at
-- A row must outlast the longest class, however long no collector runs.
TTL toDateTime(received_at) + INTERVAL 2557 DAY;
{{.Distribute "revisions" "toUnixTimestamp64Nano(received_at)"}}
