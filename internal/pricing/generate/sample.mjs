// Prints what the package's own calculator charges for some calls to every model, for the Go tests to compare with.
import { calcPrice, waitForUpdate } from '@pydantic/genai-prices'

const usageKeys = {
  input: 'input_tokens',
  output: 'output_tokens',
  cacheRead: 'cache_read_tokens',
  cacheWrite: 'cache_write_tokens',
  cacheWrite1h: 'cache_write_1h_tokens',
  reasoning: 'output_reasoning_tokens',
  citation: 'output_citation_tokens',
  inputAudio: 'input_audio_tokens',
  outputAudio: 'output_audio_tokens',
  cacheReadAudio: 'cache_audio_read_tokens',
  inputImage: 'input_image_tokens',
  outputImage: 'output_image_tokens',
  cacheReadImage: 'cache_image_read_tokens',
  inputVideo: 'input_video_tokens',
  outputVideo: 'output_video_tokens',
  webSearches: 'web_searches',
  fileSearches: 'storage_searches',
}

// No two counts are equal, so a rate that is applied to the wrong one shows.
const everything = {
  input: 90001, cacheRead: 30011, cacheWrite: 9007, cacheWrite1h: 4003,
  inputAudio: 11003, cacheReadAudio: 5009, inputImage: 7001, cacheReadImage: 2003, inputVideo: 1009,
  output: 8009, reasoning: 1201, citation: 307, outputAudio: 1709, outputImage: 1291, outputVideo: 601,
  webSearches: 3, fileSearches: 7,
}
const long = { ...everything, input: 400003 }

const calls = [
  { time: '2025-06-01T02:00:00Z', input: 1000, output: 200 },
  { time: '2026-09-15T07:30:00Z', input: 200000, output: 900, cacheRead: 150000, cacheWrite: 7, reasoning: 300 },
  { time: '2027-02-01T20:00:00Z', input: 300001, output: 12345, cacheRead: 400, cacheWrite: 100000 },
  { time: '2025-12-01T12:00:00Z', ...everything },
  { time: '2026-12-10T12:00:00Z', ...long },
  { time: '2026-12-10T12:00:00Z', ...everything, serviceTier: 'flex', batch: true },
]

// Each tier is tried on both sides of each date on which one of the model's variants starts.
function variantCalls({ price_variants = [] }) {
  const starts = new Set(price_variants.flatMap(({ constraint }) => (constraint ? [Date.parse(constraint.start_date)] : [])))
  const named = price_variants.flatMap(({ when }) => when.service_tier ?? [])
  const tiers = [{ batch: true }, ...[...new Set([...named, 'scale'])].map((serviceTier) => ({ serviceTier }))]
  return [...starts].flatMap((start) =>
    tiers.flatMap((tier) => [
      { time: new Date(start - 1000), ...everything, ...tier },
      { time: new Date(start), ...everything, ...tier },
      { time: new Date(start), ...long, ...tier },
    ]),
  )
}

function charge(provider, model, { time, ...tokens }) {
  const { serviceTier, batch, ...counts } = tokens
  const usage = Object.fromEntries(Object.entries(counts).map(([name, count]) => [usageKeys[name], count]))
  const priceContext = { ...(serviceTier && { service_tier: serviceTier }), ...(batch && { processing: 'batch' }) }
  const price = calcPrice(usage, model.id, { providerId: provider.id, timestamp: new Date(time), priceContext })
  return price ? [{ provider: provider.id, model: model.id, time, tokens, dollars: price.total_price }] : []
}

const providers = await waitForUpdate()
const sample = providers.flatMap((provider) => {
  const resold = providers.filter(({ id }) => provider.fallback_model_providers?.includes(id)).flatMap(({ models }) => models)
  return [
    ...provider.models.flatMap((model) => [...calls, ...variantCalls(model)].flatMap((call) => charge(provider, model, call))),
    ...resold.flatMap((model) => charge(provider, model, calls.at(-1))),
  ]
})
process.stdout.write(JSON.stringify(sample))
