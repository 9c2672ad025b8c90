// Runs the Vercel AI SDK against the model at MODEL_URL, and exports its spans as OTEL_EXPORTER_OTLP_* say.
import { createOpenAI } from '@ai-sdk/openai'
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http'
import { BatchSpanProcessor, NodeTracerProvider } from '@opentelemetry/sdk-trace-node'
import { embed, generateText, stepCountIs, streamText, tool } from 'ai'
import { z } from 'zod'

// One span to a request makes children arrive before their parents, as they do in a long run.
const processor = new BatchSpanProcessor(new OTLPTraceExporter(), { maxExportBatchSize: 1 })
const provider = new NodeTracerProvider({ spanProcessors: [processor] })
provider.register()

const openai = createOpenAI({ baseURL: process.env.MODEL_URL, apiKey: 'unused' })
const model = openai.chat('gpt-4o')
const experimental_telemetry = { isEnabled: true, metadata: { userId: 'dev@example.com', sessionId: 'chat-1' } }
const weather = tool({ inputSchema: z.object({ city: z.string() }), execute: async () => 'sunny' })

await generateText({ model, prompt: 'Weather in Oslo?', tools: { weather }, stopWhen: stepCountIs(2), experimental_telemetry })
await streamText({ model, prompt: 'And tomorrow?', experimental_telemetry }).text
await embed({ model: openai.embedding('text-embedding-3-small'), value: 'Oslo', experimental_telemetry })

// The spans of a stream end just after its text does.
await new Promise((resolve) => setImmediate(resolve))
await provider.shutdown()
