-- No part is rewritten. Each DEFAULT is the best that can be said of a row of format 1.
{{.Alter "event_store" `
    -- The format whose rules gave the verdict.
    ADD COLUMN IF NOT EXISTS rules UInt8 DEFAULT 1,
    ADD COLUMN IF NOT EXISTS sender LowCardinality(String),
    ADD COLUMN IF NOT EXISTS response_model LowCardinality(String) CODEC(ZSTD(1)),
    -- The cached and the reasoning tokens that tokens_input and tokens_output leave out.
    ADD COLUMN IF NOT EXISTS input_apart UInt64
        DEFAULT (tokens_cache_read + tokens_cache_write) * (tokens_cache_read + tokens_cache_write > tokens_input OR startsWith(action, 'claude_code.'))
        CODEC(ZSTD(1)),
    ADD COLUMN IF NOT EXISTS output_apart UInt64
        DEFAULT tokens_reasoning * (tokens_reasoning > tokens_output OR startsWith(action, 'gemini_cli.')) CODEC(ZSTD(1)),
    -- 1 for a model call, 2 for a tool call.
    ADD COLUMN IF NOT EXISTS call_kind UInt8
        DEFAULT multiIf(event_type = 'tool.invocation', 2, event_type = 'api.call' AND NOT wrapper AND (tokens_input + tokens_output > 0 OR has_cost OR failed), 1, 0)
        CODEC(ZSTD(1)),
    ADD COLUMN IF NOT EXISTS doubt LowCardinality(String)
        DEFAULT if(tokens_cache_read + tokens_cache_write > 0 AND input_apart = 0 AND call_key = 0, 'old_cache_count', ''),
    ADD COLUMN IF NOT EXISTS price_details UInt8,
    -- JSON: the rates of a model that the span names without being a call.
    ADD COLUMN IF NOT EXISTS price_card LowCardinality(String),
    ADD COLUMN IF NOT EXISTS repeats_failure Bool,
    -- Finds the copies of a model call in other traces.
    ADD COLUMN IF NOT EXISTS pair_key UInt64 DEFAULT call_key * (event_type != 'tool.invocation'),
    ADD COLUMN IF NOT EXISTS erased Bool DEFAULT attributed_actor = '(erased)',
    -- JSON, on the events that record a permission decision, a prompt, a reply or the start of a conversation.
    ADD COLUMN IF NOT EXISTS audit LowCardinality(String),

    -- More of the verdict.
    ADD COLUMN IF NOT EXISTS error_left_out Bool,
    -- The target and the estimate come from a span above.
    ADD COLUMN IF NOT EXISTS model_inherited Bool,
    ADD COLUMN IF NOT EXISTS counts_as UInt8
        DEFAULT multiIf(call_kind = 2, 2, tokens_left_out, 0, tokens_input + tokens_output > 0, 1, call_kind) CODEC(ZSTD(1)),
    ADD COLUMN IF NOT EXISTS open_doubt LowCardinality(String) DEFAULT if(tokens_left_out, '', doubt),
    -- Empty where the span has its own.
    ADD COLUMN IF NOT EXISTS inherited_customer String CODEC(ZSTD(1)),
    ADD COLUMN IF NOT EXISTS inherited_trace_group String CODEC(ZSTD(1)),
    -- Where several projects or sources report a call: 1 on the event that has its best figures below, 2 on the others.
    ADD COLUMN IF NOT EXISTS booking UInt8,
    ADD COLUMN IF NOT EXISTS booked_input UInt64,
    ADD COLUMN IF NOT EXISTS booked_output UInt64,
    ADD COLUMN IF NOT EXISTS booked_cache_read UInt64,
    ADD COLUMN IF NOT EXISTS booked_cache_write UInt64,
    ADD COLUMN IF NOT EXISTS booked_reasoning UInt64,
    ADD COLUMN IF NOT EXISTS booked_cost_nanos UInt64,
    ADD COLUMN IF NOT EXISTS booked_estimate_nanos UInt64,
    ADD COLUMN IF NOT EXISTS booked_unpriced Bool`}}
