-- Later deliveries that settlement has not marked yet, expired or not. The horizon is taken from
-- two seconds back, so that its verdicts are in whatever snapshot the outer query has.
{{.Replace "unsettled_repeats"}} AS
WITH
    (SELECT max(horizon) FROM {{.Table "settlement"}} WHERE written_at < now64(3) - INTERVAL 2 SECOND) AS settled,
    revisited AS (
        SELECT key, groupArray(received_at) AS inserts
        FROM {{.Local "trace_index"}}
        WHERE key IN (SELECT xxHash64(trace_id) FROM {{.Local "event_store"}} WHERE received_at > settled)
        GROUP BY key
        HAVING count() > 1
    )
SELECT arrayJoin(arrayPopFront(arraySort(groupUniqArray((received_at, entry))))) AS position
FROM {{.Local "event_store"}}
WHERE received_at IN (SELECT arrayJoin(inserts) FROM revisited)
    AND xxHash64(trace_id) IN (SELECT key FROM revisited)
GROUP BY organization_id, project_id, source_id, trace_id, span_id
HAVING count() > 1;
