-- Checkpoints, of which the one with the greatest horizon stands. The slots keep the last few.
{{.Create "TABLE" "settlement"}} (
    slot UInt8,
    -- Every event received up to here has its verdict.
    horizon DateTime64(9, 'UTC'),
    written_at DateTime64(3, 'UTC'),
    -- The rest are in Unix nanoseconds. Summaries with a version before first_version belong to no slice.
    first_version Int64,
    -- The events received up to here are cut into slices. All but the pending ones have a summary that holds.
    sliced_to Int64,
    pending_after Array(Int64),
    pending_up_to Array(Int64),
    pending_since Array(Int64)
)
ENGINE = {{.Engine "settlement" "ReplacingMergeTree" "horizon"}}
ORDER BY slot;
{{.Distribute "settlement" "slot"}}
