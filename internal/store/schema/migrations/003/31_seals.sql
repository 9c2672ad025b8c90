-- Each row says that the events of a class received in (received_after, received_at] are summed in the rows that carry its seal.
-- It is written last, so it is the commit record. Of two for one stretch, the earlier stands.
{{.Create "TABLE" "seals"}} (
    retention_days UInt16,
    received_after DateTime64(9, 'UTC'),
    received_at DateTime64(9, 'UTC'),
    seal UInt64,
    -- How far settlement had come, in Unix nanoseconds. Only events up to here can have a verdict that rests on the sealed ones.
    horizon Int64,
    written_at DateTime64(3, 'UTC')
)
ENGINE = {{.Engine "seals" "MergeTree"}}
ORDER BY (retention_days, received_after);
{{.Distribute "seals" "retention_days"}}
