// LangWatch's SDK around OpenAI's client. It exports as LANGWATCH_ENDPOINT and LANGWATCH_API_KEY say.
import { getLangWatchTracer } from 'langwatch/observability'
import { setupObservability } from 'langwatch/observability/node'
import OpenAI from 'openai'
import { converse, readReply, thread, user } from './conversation.mjs'

const observability = setupObservability({ serviceName: 'weather', advanced: { throwOnSetupError: true } })
const tracer = getLangWatchTracer('weather')
const openai = new OpenAI()

const complete = (request) =>
  tracer.withActiveSpan('llm', async (span) => {
    span.setType('llm').setRequestModel(request.model).setInput('chat_messages', request.messages)
    const { message, usage } = await readReply(await openai.chat.completions.create(request))
    span.setOutput('chat_messages', [message])
    span.setMetrics({ promptTokens: usage.prompt_tokens, completionTokens: usage.completion_tokens })
    // The SDK's metrics have no field for these two.
    span.setAttributes({
      'gen_ai.usage.cache_read.input_tokens': usage.prompt_tokens_details.cached_tokens,
      'gen_ai.usage.reasoning.output_tokens': usage.completion_tokens_details.reasoning_tokens,
    })
    return message
  })

const runTool = ({ name, arguments: input }) =>
  tracer.withActiveSpan(name, async (span) => {
    span.setType('tool').setInput(JSON.parse(input)).setOutput('sunny')
    return 'sunny'
  })

await tracer.withActiveSpan('agent', async (span) => {
  span.setType('agent').setAttributes({ 'langwatch.user.id': user, 'langwatch.thread.id': thread })
  await converse({ complete, runTool })
})
await observability.shutdown()
