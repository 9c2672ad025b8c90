// Package genai reads what a span says about a model call, in whichever attribute dialect it says it.
package genai

// field is one thing that a span can say. Each has a precedence list of keys.
type field uint8

// The counts come first, so that a tally can hold them by field.
const (
	inputTokens field = iota
	outputTokens
	totalTokens
	// uncachedTokens is the input that was neither read from a cache nor written to one.
	uncachedTokens
	cacheReadTokens
	cacheWriteTokens
	cacheWrite5mTokens
	cacheWrite1hTokens
	reasoningTokens
	citationTokens
	inputTextTokens
	inputAudioTokens
	inputImageTokens
	inputVideoTokens
	cacheReadAudioTokens
	cacheReadImageTokens
	outputAudioTokens
	outputImageTokens
	outputVideoTokens
	// toolPromptTokens is what Gemini's own tools added to the input. It is in the total and not in the input count.
	toolPromptTokens
	// compactionTokens is what Anthropic used to shorten the context. It is billed, and in no other count.
	compactionTokens
	webSearches
	fileSearches
	countFields
)

const (
	actor = countFields + iota
	action
	target
	model
	responseModel
	tool
	// entityName names the tool or the model of a span whose kind says that it is one.
	entityName
	provider
	thread
	traceGroup
	customer
	customerEmail
	customerName
	logType
	cost
	inputCost
	outputCost
	temperature
	topP
	maxTokens
	spanKind
	dropContent

	// These hold JSON objects: counts under any known names, Langfuse's buckets, the parts of one count, and a response.
	usageObject
	bucketObject
	inputDetailsObject
	outputDetailsObject
	replyObject

	// These are not shown as fields of their own, so their keys stay metadata.
	responseID
	serviceTier
	requestedTier
	speed
	outputType
	// cacheHit is true where a gateway answered from its own cache.
	cacheHit
	fieldCount

	firstUnshown = responseID
)

const (
	// spanName stands for the span's own name in a precedence list.
	spanName = "span.name"
	// pathMark divides a key from a path into its JSON value, as in "usage#input".
	pathMark = "#"
	// sumPath adds up the members of a JSON object.
	sumPath = "+"
	// unquotePath reads text that may have been written as a JSON string.
	unquotePath = `"`
	// anyValue in a kind matches whatever the key holds.
	anyValue = "*"
)

// LogScope is the instrumentation scope of spans that were made from log records.
const LogScope = "spanledger/agentlogs"

type keyLists map[field][]string

// dialect is one emitter's way of naming things.
type dialect struct {
	keys keyLists
	// apart lists the token counts that its input and output counts do not include.
	apart []field
	kinds []kind
	// input and output are where messages stand, best first.
	input, output []messageSource
	// content lists further keys that hold prompts, replies, tool data or headers. One * in each matches anything.
	content []string
	// marks are needed only where something below, or the way of counting, holds for this sender's spans alone.
	marks marks
	// ownInput, ownOutput and ownContent are keys that are too common to mean content on the spans of others.
	ownInput, ownOutput []messageSource
	ownContent          []string
	// toolSpans are the names of its spans whose error text is a tool's output.
	toolSpans []string
	// staysMetadata is set where the keys are the user's own metadata, which reading them does not change.
	staysMetadata bool
	// metadata lists the keys that hold an object of metadata, or with ".KEY" added, one member of it.
	metadata []string
}

// kind gives a role to the spans whose key has one of the values. The first dialect that knows a value decides.
type kind struct {
	key    string
	role   role
	values []string
}

type role uint8

const (
	noRole role = iota
	// A hint yields to any other role: an agent's span may also call itself a chat.
	modelHint
	toolHint
	// mentionHint is a span that names a model or a tool, and is no call unless it has usage or a modelHint.
	mentionHint

	// plainCall is no wrapper, whatever a later dialect says.
	plainCall
	wrapper
	// wrappingCall is a model call that may have a copy of itself below it.
	wrappingCall
	// noCall is neither a call nor a wrapper, even with usage.
	noCall
	// lastStep is a model call with the usage of only the last of its requests. The span above has them all.
	lastStep
	// namedTool and namedModel are calls with no key of their own for the name of what they call.
	namedTool
	namedModel
	// The rest are what a coding agent can report twice, as a log record and as a span.
	claudeCall
	claudeTool
	codexCall
	codexTool
	geminiCall
	geminiTool
	qwenCall
	qwenTool

	lastHint = mentionHint
)

// messageSource is a key, or with the indexed shape a family of keys, that holds messages.
type messageSource struct {
	key   string
	shape shape
	// role is for messages that name none. It defaults to user for input and assistant for output.
	role string
}

type shape uint8

const (
	// structured is JSON messages in any known layout, or else plain text.
	structured shape = iota
	// verbatim is one message, shown as it is.
	verbatim
	// indexed is KEY.N.role, KEY.N.content and the like.
	indexed
	// instructions go in front of the messages of another source.
	instructions
	// transcript holds input and output together.
	transcript
)
