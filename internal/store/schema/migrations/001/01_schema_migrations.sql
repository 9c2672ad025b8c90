{{.Create "TABLE" "schema_migrations"}} (
    version UInt32,
    applied_at DateTime('UTC') DEFAULT now()
)
ENGINE = {{.Engine "schema_migrations" "ReplacingMergeTree"}}
ORDER BY version;
{{.Distribute "schema_migrations" "version"}}
