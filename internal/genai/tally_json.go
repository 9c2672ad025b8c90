package genai

import (
	"bytes"
	"math"

	"github.com/tidwall/gjson"

	"github.com/spanledger/spanledger/internal/ledger"
)

// The names in this file are folded: see fold.

// usageName is what a member of a usage object counts.
type usageName struct {
	field field
	// apart is set on a count that the object's input or output count does not include.
	apart bool
}

// usageNames are the counts at the top of the usage objects of providers and frameworks.
var usageNames = map[string]usageName{
	"input": {field: inputTokens}, "inputtokens": {field: inputTokens}, "prompttokens": {field: inputTokens},
	"prompttokencount": {field: inputTokens},
	"output":           {field: outputTokens}, "outputtokens": {field: outputTokens}, "completiontokens": {field: outputTokens},
	"candidatestokencount": {field: outputTokens}, "responsetokencount": {field: outputTokens},
	"total": {field: totalTokens}, "totaltokens": {field: totalTokens}, "totaltokencount": {field: totalTokens},

	// Anthropic and Bedrock.
	"cachereadinputtokens": {cacheReadTokens, true}, "cachecreationinputtokens": {cacheWriteTokens, true},
	"cachewriteinputtokens":  {cacheWriteTokens, true},
	"ephemeral5minputtokens": {field: cacheWrite5mTokens}, "ephemeral1hinputtokens": {field: cacheWrite1hTokens},
	"websearchrequests": {field: webSearches},
	// Gemini and Genkit.
	"cachedcontenttokencount": {field: cacheReadTokens}, "cachedcontenttokens": {field: cacheReadTokens},
	"thoughtstokencount": {reasoningTokens, true}, "thoughtstokens": {reasoningTokens, true},
	"tooluseprompttokencount": {field: toolPromptTokens},
	// DeepSeek, Perplexity, LiveKit and Vercel.
	"promptcachehittokens": {field: cacheReadTokens}, "promptcachedtokens": {field: cacheReadTokens},
	"cachedtokens": {field: cacheReadTokens}, "cachedinputtokens": {field: cacheReadTokens},
	"cachecreationtokens": {field: cacheWriteTokens}, "reasoningtokens": {field: reasoningTokens},
	"citationtokens": {field: citationTokens}, "numsearchqueries": {field: webSearches},
}

// details are the names of the parts of one count.
type details map[string]field

var (
	inputDetails = details{
		"cached": cacheReadTokens, "cacheread": cacheReadTokens, "cachecreation": cacheWriteTokens, "cachewrite": cacheWriteTokens,
		"ephemeral5minput": cacheWrite5mTokens, "ephemeral1hinput": cacheWrite1hTokens,
		"cachecreation5m": cacheWrite5mTokens, "cachecreation1h": cacheWrite1hTokens,
		"text": inputTextTokens, "audio": inputAudioTokens, "image": inputImageTokens, "video": inputVideoTokens,
		"websearchrequests": webSearches,
	}
	outputDetails = details{
		"reasoning": reasoningTokens, "thinking": reasoningTokens,
		"audio": outputAudioTokens, "image": outputImageTokens, "video": outputVideoTokens,
	}
	cachedDetails = details{"audio": cacheReadAudioTokens, "image": cacheReadImageTokens}
)

// detailObjects are the members that break a count down. Their parts are inside that count.
var detailObjects = map[string]details{
	"prompttokensdetails": inputDetails, "inputtokensdetails": inputDetails, "inputtokendetails": inputDetails,
	"completiontokensdetails": outputDetails, "outputtokensdetails": outputDetails, "outputtokendetails": outputDetails,
	"candidatestokensdetails": outputDetails, "responsetokensdetails": outputDetails,
	"cachetokensdetails": cachedDetails, "cachedtokensdetails": cachedDetails,
}

// innerObjects are the members that hold more of the same usage object.
var innerObjects = map[string]bool{"value": true, "custom": true, "cachecreation": true, "servertooluse": true}

// langChainTiers are put in front of a detail's name, or stand as a detail themselves.
var langChainTiers = []string{"flex", "priority"}

const maxUsageDepth = 3

// foldBuffer has room for the longest name that matters.
type foldBuffer [48]byte

// fold lowers a name and drops its separators, so that each name has one spelling in Python and JavaScript.
func fold(name string, buffer *foldBuffer) []byte {
	folded := buffer[:0]
	for i := 0; i < len(name) && len(folded) < len(buffer); i++ {
		switch c := name[i]; {
		case c >= 'A' && c <= 'Z':
			folded = append(folded, c+'a'-'A')
		case c != '_' && c != '.':
			folded = append(folded, c)
		}
	}
	return folded
}

func countOf(value gjson.Result) (int64, bool) {
	number, ok := value.Num, value.Type == gjson.Number
	if value.Type == gjson.String {
		number, ok = scalar{text: value.Str}.asNumber()
	}
	if ok && number >= 0 && number <= ledger.MaxTokens {
		return int64(math.Round(number)), true
	}
	return 0, false
}

// readObject reads the usage object of any provider or framework. Where bucketed, its members are Langfuse's:
// input_X and output_X have been taken out of their wholes, and every member is something that is billed.
func (t *tally) readObject(object gjson.Result, bucketed bool, depth int) {
	if !object.IsObject() || depth == maxUsageDepth {
		return
	}
	for key, value := range object.ForEach {
		var buffer foldBuffer
		name := fold(key.Str, &buffer)
		count, isCount := countOf(value)
		known, isKnown := usageNames[string(name)]
		switch {
		case isCount && isKnown:
			t.put(known, count)
		case isCount && bucketed:
			t.readBucket(name, count)
		case value.Type == gjson.String:
			t.readTier(name, value.Str)
		case innerObjects[string(name)]:
			t.readObject(value, false, depth+1)
		default:
			t.readDetails(value, detailObjects[string(name)], depth+1)
		}
	}
}

func (t *tally) put(name usageName, count int64) {
	t.counts[name.field] = Figure{Value: max(count, t.count(name.field)), Set: true}
	if name.apart && name.field == reasoningTokens {
		t.reasoningApart = true
	} else if name.apart {
		t.cacheApart = true
	}
}

func (t *tally) readTier(name []byte, value string) {
	switch {
	case string(name) == "speed" && value == fastTier:
		t.serviceTier = fastTier
	case t.serviceTier == "" && (string(name) == "servicetier" || string(name) == "traffictype"):
		t.serviceTier = value
	}
}

// readDetails takes an object of counts, or Gemini's list of modalities.
func (t *tally) readDetails(value gjson.Result, names details, depth int) {
	if names == nil || value.Type != gjson.JSON || depth == maxUsageDepth {
		return
	}
	if value.IsArray() {
		// A modality that the list leaves out has no tokens.
		for _, modality := range [...]string{"audio", "image"} {
			t.put(usageName{field: names[modality]}, 0)
		}
	}
	for key, item := range value.ForEach {
		if value.IsArray() {
			key, item = item.Get("modality"), first(item, "tokenCount", "token_count")
		}
		var buffer foldBuffer
		name := fold(key.Str, &buffer)
		if count, ok := countOf(item); !ok {
			t.readDetails(item, detailObjects[string(name)], depth+1)
		} else if f, ok := names[string(t.detailName(name))]; ok {
			t.put(usageName{field: f}, count)
		}
	}
}

// detailName takes off what stands around a detail's own name, and notes a service tier there.
func (t *tally) detailName(name []byte) []byte {
	for _, tier := range langChainTiers {
		if rest, ok := bytes.CutPrefix(name, []byte(tier)); ok {
			t.serviceTier, name = tier, rest
		}
	}
	name = bytes.TrimPrefix(bytes.TrimPrefix(name, []byte("modality")), []byte("mediamodality"))
	return bytes.TrimSuffix(name, []byte("tokens"))
}

func (t *tally) readBucket(name []byte, count int64) {
	if rest, ok := bytes.CutPrefix(name, []byte("input")); ok {
		t.putBucket(t.detailName(rest), count, inputDetails, &t.tierInput, &t.otherInput)
	} else if rest, ok := bytes.CutPrefix(name, []byte("output")); ok {
		t.putBucket(t.detailName(rest), count, outputDetails, &t.tierOutput, &t.otherOutput)
	} else if rest, ok := bytes.CutPrefix(name, []byte("cachedmodality")); ok {
		if f, ok := cachedDetails[string(t.detailName(rest))]; ok {
			t.put(usageName{field: f}, count)
		}
	} else if count > 0 {
		t.unpriced = true
	}
}

func (t *tally) putBucket(name []byte, count int64, names details, ofTier, other *int64) {
	f, known := names[string(name)]
	switch {
	case len(name) == 0:
		*ofTier = count
	case !known:
		*other = min(*other+count, ledger.MaxTokens)
	case f == webSearches:
		t.put(usageName{field: f}, count)
	case f == reasoningTokens, f == cacheReadTokens, f == cacheWriteTokens, f == cacheWrite5mTokens, f == cacheWrite1hTokens:
		t.put(usageName{f, true}, count)
	default:
		t.put(usageName{field: f}, count)
		*other = min(*other+count, ledger.MaxTokens)
	}
}
