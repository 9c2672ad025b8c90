-- Append-only: the registry is a fold over these records, so no edit can overwrite a revocation.
{{.Create "TABLE" "registry_log"}} (
    received_at DateTime64(9, 'UTC'),
    entry UInt64,
    organization_id String,
    kind LowCardinality(String),
    subject_id String,
    action LowCardinality(String),
    actor String,
    body String
)
ENGINE = {{.Engine "registry_log" "MergeTree"}}
ORDER BY (received_at, entry);
{{.Distribute "registry_log" "xxHash64(organization_id)"}}
