// Langfuse's SDK around OpenAI's client. It exports as LANGFUSE_BASE_URL and LANGFUSE_SECRET_KEY say.
import { observeOpenAI } from '@langfuse/openai'
import { LangfuseSpanProcessor } from '@langfuse/otel'
import { propagateAttributes, startActiveObservation } from '@langfuse/tracing'
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node'
import OpenAI from 'openai'
import { converse, readReply, thread, user } from './conversation.mjs'

const provider = new NodeTracerProvider({ spanProcessors: [new LangfuseSpanProcessor()] })
provider.register()
const openai = observeOpenAI(new OpenAI())

const complete = async (request) => (await readReply(await openai.chat.completions.create(request))).message

const runTool = ({ name, arguments: input }) =>
  startActiveObservation(
    name,
    async (observation) => {
      observation.update({ input: JSON.parse(input), output: 'sunny' })
      return 'sunny'
    },
    { asType: 'tool' },
  )

await propagateAttributes({ userId: user, sessionId: thread }, () =>
  startActiveObservation('agent', () => converse({ complete, runTool }), { asType: 'agent' }),
)
await provider.shutdown()
