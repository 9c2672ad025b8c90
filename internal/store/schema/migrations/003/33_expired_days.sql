-- The days on which a project or source had events that have been sealed, whether or not their totals were kept.
-- From these an answer learns from when it is complete. They name nobody, and never expire.
{{.Create "TABLE" "expired_days"}} (
    organization_id LowCardinality(String),
    -- These four are as in history.
    starts_at Int64,
    ends_at Int64,
    received_at DateTime64(9, 'UTC'),
    -- 0 is for what expired before there was a history, in any project or source.
    seal UInt64,
    project_id LowCardinality(String),
    source_id LowCardinality(String),
    retention_days UInt16,
    -- How many events history has for the row. 0 where it has none, or no longer has them.
    kept_events UInt64
)
ENGINE = {{.Engine "expired_days" "MergeTree"}}
ORDER BY (organization_id, starts_at);
{{.Distribute "expired_days" "seal"}}

-- An earlier format dropped whole days and left no note. So an organization that is older than the oldest day may lack spans.
INSERT INTO {{.Table "expired_days"}} (organization_id, ends_at)
WITH (
    SELECT least(toDateTime(now(), 'UTC') - INTERVAL 30 DAY, if(count() = 0, toDateTime(now(), 'UTC'), toStartOfDay(min(received_at))))
    FROM {{.Table "event_store"}} WHERE retention_days = 30
) AS whole_from
SELECT organization_id, toInt64(assumeNotNull(whole_from)) * 1000
FROM {{.Table "registry_log"}}
WHERE (SELECT max(version) FROM {{.Table "schema_migrations"}}) < 3
GROUP BY organization_id
HAVING min(received_at) < whole_from;
