-- Channels' URLs and signing keys, as they are: they are needed to send. No view reads this table.
{{.Create "TABLE" "channel_secrets"}} (
    organization_id String,
    id String,
    url String,
    signing_key String
)
ENGINE = {{.Engine "channel_secrets" "MergeTree"}}
ORDER BY (organization_id, id);
{{.Distribute "channel_secrets" "xxHash64(organization_id)"}}
