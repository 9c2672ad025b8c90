-- How each alert stands with each channel. It names nobody.
{{.Create "TABLE" "alert_deliveries"}} (
    organization_id String,
    channel String,
    alert_id String,
    attempts UInt32,
    tried_at DateTime64(3, 'UTC'),
    delivered_at DateTime64(3, 'UTC'),
    next_at DateTime64(3, 'UTC'),
    failure String,
    done Bool
)
ENGINE = {{.Engine "alert_deliveries" "ReplacingMergeTree" "attempts"}}
ORDER BY (organization_id, channel, alert_id)
TTL toDateTime(tried_at) + INTERVAL 92 DAY;
{{.Distribute "alert_deliveries" "xxHash64(organization_id)"}}
