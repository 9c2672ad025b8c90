-- Events now stay until they are settled and in the history, however long no collector runs. Package history drops them.
-- A rule that matches nothing stands for REMOVE TTL, which fails when it is run twice.
{{.AlterTTL "event_store" `toDateTime(received_at) DELETE WHERE false`}}
{{.AlterTTL "trace_index" `toDateTime(received_at) DELETE WHERE false`}}
{{.AlterTTL "backlog" `toDateTime(received_at) + INTERVAL 1 HOUR DELETE WHERE large = 0 AND closed = 0 AND judged >= due AND unpaired < judged`}}
