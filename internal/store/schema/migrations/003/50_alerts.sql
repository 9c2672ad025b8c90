-- Part of the audit trail. Several collectors may store one alert, and its first row is the one that counts.
{{.Create "TABLE" "alerts"}} (
    received_at DateTime64(9, 'UTC'),
    entry UInt64,
    organization_id String,
    id String,
    -- Such a row only ends the firing of the alert with its id.
    resolves Bool,
    kind LowCardinality(String),
    rule_id String,
    ends_at DateTime64(3, 'UTC'),
    channels Array(String),
    -- What the alert is about, and then its contributors. With link, these are all that can name a person.
    dimensions Array(String),
    names Array(String),
    link String,
    body String CODEC(ZSTD(1))
)
ENGINE = {{.Engine "alerts" "MergeTree"}}
ORDER BY (received_at, entry)
-- Reads end a day sooner, so that a second row never shows for want of the first.
TTL toDateTime(received_at) + INTERVAL 91 DAY;
{{.Distribute "alerts" "xxHash64(organization_id)"}}
