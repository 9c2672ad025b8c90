-- How far each audit_trail receiver has got. Cursors sort as text.
{{.Create "TABLE" "feed_cursors"}} (
    organization_id String,
    feed String,
    cursor SimpleAggregateFunction(max, String)
)
ENGINE = {{.Engine "feed_cursors" "AggregatingMergeTree"}}
ORDER BY (organization_id, feed);
{{.Distribute "feed_cursors" "xxHash64(organization_id)"}}
