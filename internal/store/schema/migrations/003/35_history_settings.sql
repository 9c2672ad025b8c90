-- A copy of the registry's settings, for governance_history. A view's reader need not be able to read registry_log.
{{.Create "TABLE" "history_settings"}} (
    organization_id String,
    time_zone String,
    history_days UInt32,
    written_at DateTime64(9, 'UTC')
)
ENGINE = {{.Engine "history_settings" "ReplacingMergeTree" "written_at"}}
ORDER BY organization_id;
{{.Distribute "history_settings" "xxHash64(organization_id)"}}
