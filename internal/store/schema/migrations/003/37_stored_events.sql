-- As live_events, with the expired events that are still stored.
{{.Replace "stored_events"}} AS
SELECT *
FROM {{.Local "event_store"}} FINAL
WHERE NOT is_repeat AND (received_at, entry) NOT IN (SELECT position.1, position.2 FROM {{.Local "unsettled_repeats"}})
SETTINGS do_not_merge_across_partitions_select_final = 1;
{{.Redistribute "stored_events"}}
