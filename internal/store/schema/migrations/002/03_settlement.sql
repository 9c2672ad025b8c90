-- Orders the checkpoints of one horizon. It is 0 in format 1, whose summaries are therefore made again.
{{.Alter "settlement" ` ADD COLUMN IF NOT EXISTS step UInt64`}}
