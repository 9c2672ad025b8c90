// The calls that every program makes: one that asks for a tool, one with the tool's result, and one that is streamed.

export const user = 'dev@example.com'
export const thread = 'chat-1'
export const question = 'Weather in Oslo?'
export const followUp = 'And tomorrow?'

const tools = [
  { type: 'function', function: { name: 'weather', parameters: { type: 'object', properties: { city: { type: 'string' } } } } },
]

// converse makes those calls in OpenAI's format. complete resolves to the reply's message, and runTool to a text.
export async function converse({ complete, runTool }) {
  const model = 'gpt-5-mini'
  const messages = [{ role: 'user', content: question }]
  const reply = await complete({ model, messages, tools })
  const [call] = reply.tool_calls
  const result = { role: 'tool', tool_call_id: call.id, content: await runTool(call.function) }
  await complete({ model, messages: [...messages, reply, result], tools })
  await complete({ model, messages: [{ role: 'user', content: followUp }], stream: true, stream_options: { include_usage: true } })
}

// readReply gives the message and the usage of a completion, streamed or not.
export async function readReply(completion) {
  if (completion.choices) return { message: completion.choices[0].message, usage: completion.usage }
  const reply = { message: { role: 'assistant', content: '' } }
  for await (const chunk of completion) {
    reply.message.content += chunk.choices[0]?.delta.content ?? ''
    reply.usage ??= chunk.usage
  }
  return reply
}
