-- Each row is a whole directory. registry_log says which one holds, and so never has a name that an erasure must remove.
{{.Create "TABLE" "people"}} (
    organization_id String,
    edition UInt64,
    id String,
    -- JSON.
    profiles String CODEC(ZSTD(3))
)
ENGINE = {{.Engine "people" "MergeTree"}}
ORDER BY (organization_id, edition, id)
SETTINGS index_granularity = 1;
{{.Distribute "people" "xxHash64(organization_id)"}}
