// LangChain with Claude, traced by OpenInference and also by Anthropic's SDK itself. It exports as OTEL_EXPORTER_OTLP_* say.
import { LangChainInstrumentation } from '@arizeai/openinference-instrumentation-langchain'
import { ChatAnthropic } from '@langchain/anthropic'
import * as callbacks from '@langchain/core/callbacks/manager'
import { tool } from '@langchain/core/tools'
import { createReactAgent } from '@langchain/langgraph/prebuilt'
import { trace } from '@opentelemetry/api'
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http'
import { BatchSpanProcessor, NodeTracerProvider } from '@opentelemetry/sdk-trace-node'
import { z } from 'zod'
import { followUp, question, thread, user } from './conversation.mjs'

// One span to a request makes the two copies of a call arrive apart.
const processor = new BatchSpanProcessor(new OTLPTraceExporter(), { maxExportBatchSize: 1 })
const provider = new NodeTracerProvider({ spanProcessors: [processor] })
provider.register()
new LangChainInstrumentation().manuallyInstrument(callbacks)

const llm = new ChatAnthropic({ model: 'claude-sonnet-4-5', anthropicApiUrl: process.env.ANTHROPIC_BASE_URL })
const weather = tool(async () => 'sunny', { name: 'weather', description: 'The weather', schema: z.object({ city: z.string() }) })
const config = { metadata: { user_id: user, thread_id: thread } }

async function converse() {
  await createReactAgent({ llm, tools: [weather] }).invoke({ messages: [question] }, config)
  for await (const chunk of await llm.stream(followUp, config)) process.stdout.write(chunk.text)
}

// With no span around the calls, each of Anthropic's spans is a trace of its own.
if (process.argv[2] === 'no-parent') await converse()
else await trace.getTracer('weather').startActiveSpan('request', (span) => converse().finally(() => span.end()))
await provider.shutdown()
