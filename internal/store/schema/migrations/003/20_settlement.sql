-- The format of the summaries that a checkpoint vouches for. Those of an earlier one are made again.
{{.Alter "settlement" ` ADD COLUMN IF NOT EXISTS summary_format UInt8`}}
