-- A row with no cause is a credential's last use. The others count its refusals by the hour.
{{.Create "TABLE" "credential_activity"}} (
    organization_id String,
    credential_id String,
    cause String,
    detail String,
    hour DateTime('UTC'),
    refused SimpleAggregateFunction(sum, UInt64),
    last_at SimpleAggregateFunction(max, DateTime64(3, 'UTC'))
)
ENGINE = {{.Engine "credential_activity" "AggregatingMergeTree"}}
ORDER BY (organization_id, credential_id, cause, detail, hour)
TTL hour + INTERVAL 169 HOUR DELETE WHERE cause != '';
{{.Distribute "credential_activity" "xxHash64(organization_id)"}}
