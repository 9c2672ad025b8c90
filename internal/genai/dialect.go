// Package genai reads what a span says about a model call, in whichever attribute dialect it says it.
package genai

// field is one thing that a span can say. Each has a precedence list of keys.
type field uint8

const (
	actor field = iota
	action
	target
	model
	responseModel
	responseID
	tool
	// entityName names the tool of a span whose kind says that it is one.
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
	inputTokens
	outputTokens
	totalTokens
	// uncachedTokens is the input that was neither read from a cache nor written to one.
	uncachedTokens
	cacheReadTokens
	cacheWriteTokens
	reasoningTokens
	temperature
	topP
	maxTokens
	spanKind
	dropContent
	fieldCount
)

const (
	// spanName stands for the span's own name in a precedence list.
	spanName = "span.name"
	// pathMark divides a key from a path into its JSON value, as in "usage#input".
	pathMark = "#"
	// sumPath adds up the members of a JSON object.
	sumPath = "+"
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
	// content lists further keys that hold prompts, replies, tool data or headers. A final * matches any ending.
	content []string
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
	plainCall
	wrapper
	// namedTool is a tool call with no key of its own for the tool's name.
	namedTool
	// The rest are what a coding agent can report twice, as a log record and as a span.
	claudeCall
	claudeTool
	codexCall
	geminiCall
	geminiTool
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
