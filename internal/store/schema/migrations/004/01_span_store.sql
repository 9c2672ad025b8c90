-- A span with no pool may lack the beginnings of its attribute values and its events too. They are here, in that order, up to the last that has one.
{{.Alter "span_store" `
    ADD COLUMN IF NOT EXISTS openings Array(LowCardinality(String)) CODEC(ZSTD(1))`}}
