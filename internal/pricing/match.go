package pricing

import (
	"regexp"
	"slices"
	"strings"
)

var (
	// bedrockPrefix is an optional region and the model's maker, as in us.anthropic.claude-sonnet-4-5-20250929-v1:0.
	bedrockPrefix = regexp.MustCompile(
		`^([a-z-]+\.)?(anthropic|amazon|meta|mistral|cohere|ai21|deepseek|openai|qwen|writer|google|moonshotai|minimax|nvidia)\.`)
	bedrockVersion = regexp.MustCompile(`-v\d+(:\w+)*$`)
	compactDate    = regexp.MustCompile(`-(20\d\d)(\d\d)(\d\d)\b`)
	finalDate      = regexp.MustCompile(`[-@]20\d\d-?\d\d-?\d\d$`)
	// contextWindow is how Claude Code marks a long context, as in claude-sonnet-4-5[1m].
	contextWindow = regexp.MustCompile(`\[\d+[km]\]$`)
)

// selfHosted providers run open models, whose hosted prices say nothing of their cost.
var selfHosted = []string{"ollama", "ollama_chat", "vllm", "hosted_vllm", "lmstudio", "lm_studio", "llama.cpp", "llamacpp"}

func normalize(id string) string {
	return contextWindow.ReplaceAllString(strings.ToLower(strings.TrimSpace(id)), "")
}

func withDashedDate(id string) string {
	return compactDate.ReplaceAllString(id, "-$1-$2-$3")
}

// withoutAzureSpelling puts back the dot that Azure's names cannot hold.
func withoutAzureSpelling(id string) string {
	return strings.Replace(id, "gpt-35-", "gpt-3.5-", 1)
}

// makersID takes off what a gateway or Bedrock adds to the id that a model's maker gave it.
func makersID(id string) string {
	id = id[strings.LastIndexByte(id, '/')+1:]
	if prefix := bedrockPrefix.FindString(id); prefix != "" {
		return bedrockVersion.ReplaceAllString(id[len(prefix):], "")
	}
	return id
}

func withoutDate(id string) string {
	return finalDate.ReplaceAllString(id, "")
}

// find gives the price at the provider that served a call, or else the price of the model's maker.
func (t *table) find(providerName, id string) *Model {
	route, routed, hasRoute := strings.Cut(id, "/")
	if id == "" || slices.Contains(selfHosted, providerName) || hasRoute && slices.Contains(selfHosted, route) {
		return nil
	}
	type offer struct {
		seller *provider
		id     string
	}
	var offers []offer
	// The id outranks the provider's name: Claude Code says anthropic when it calls Bedrock.
	if last := id[strings.LastIndexByte(id, '/')+1:]; bedrockPrefix.MatchString(last) {
		offers = append(offers, offer{t.providerNamed("aws"), last})
	}
	named := t.providerNamed(providerName)
	offers = append(offers, offer{named, id})
	if hasRoute {
		offers = append(offers, offer{t.providerNamed(route), routed}, offer{t.providerNamed("openrouter"), id})
	}
	makers := makersID(id)
	for _, plain := range slices.Compact([]string{id, makers, withoutDate(makers)}) {
		// OpenAI's embedding models are the common ones that no provider claims.
		offers = append(offers, offer{named, plain}, offer{t.providerOf(plain), plain}, offer{t.providerNamed("openai"), plain})
	}
	for _, o := range offers {
		if model := t.modelAt(o.seller, o.id); model != nil {
			return model
		}
	}
	return nil
}
