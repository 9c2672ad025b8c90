-- Each span's event once, with its latest verdict, until it expires.
{{.Replace "live_events"}} AS
SELECT *
FROM {{.Local "event_store"}} FINAL
WHERE NOT is_repeat
    AND (received_at, entry) NOT IN (SELECT position.1, position.2 FROM {{.Local "unsettled_repeats"}})
    AND toDateTime(received_at) + toIntervalDay(retention_days) > now()
SETTINGS do_not_merge_across_partitions_select_final = 1;
{{.Redistribute "live_events"}}
