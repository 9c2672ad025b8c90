package genai

import (
	"slices"
	"strings"
)

const fastTier = "fast"

// Billing is what else decides an estimate. It is read only where a span has tokens and reports no cost, or has cached ones.
// Each count is inside its whole, and a cached audio or image token is in both of its wholes.
type Billing struct {
	CacheWrite1h                                    int64
	InputAudio, InputImage, InputVideo              int64
	CacheReadAudio, CacheReadImage                  int64
	OutputAudio, OutputImage, OutputVideo, Citation int64
	WebSearches, FileSearches                       int64
	// ServiceTier is the tier that the response names.
	ServiceTier string
	// Incomplete is set where the span shows that something is billed apart, and not how much of it.
	Incomplete bool
}

// pricedTiers are those that a request may ask for and not get.
var pricedTiers = []string{"flex", "priority", "scale", fastTier}

// listTiers are the providers' names for the list price.
var listTiers = []string{"", "default", "auto", "standard", "standard_only", "on_demand"}

// PriceDetails counts the facts that are known of these: one-hour cache writes, a tier, audio, images, video and searches.
func (b *Billing) PriceDetails() (details int64) {
	for _, known := range [...]bool{
		b.CacheWrite1h > 0,
		!slices.Contains(listTiers, strings.ToLower(b.ServiceTier)),
		b.InputAudio|b.CacheReadAudio|b.OutputAudio != 0,
		b.InputImage|b.CacheReadImage|b.OutputImage != 0,
		b.InputVideo|b.OutputVideo != 0,
		b.WebSearches|b.FileSearches != 0,
	} {
		if known {
			details++
		}
	}
	return details
}

func (r *Reader) billing(u *Usage, modelID string) Billing {
	t := &r.tally
	b := Billing{
		CacheWrite1h: t.count(cacheWrite1hTokens),
		InputAudio:   t.count(inputAudioTokens), InputImage: t.count(inputImageTokens), InputVideo: t.count(inputVideoTokens),
		CacheReadAudio: t.count(cacheReadAudioTokens), CacheReadImage: t.count(cacheReadImageTokens),
		OutputAudio: t.count(outputAudioTokens), OutputImage: t.count(outputImageTokens), OutputVideo: t.count(outputVideoTokens),
		Citation: t.count(citationTokens), WebSearches: t.count(webSearches), FileSearches: t.count(fileSearches),
		// Vertex AI's traffic types are ON_DEMAND, ON_DEMAND_FLEX and the like.
		ServiceTier: strings.TrimPrefix(t.serviceTier, "ON_DEMAND_"),
		Incomplete:  t.unpriced || t.count(compactionTokens) > 0,
	}
	if r.text(speed) == fastTier && strings.Contains(modelID, "claude") {
		b.ServiceTier = fastTier
	}
	if b.ServiceTier == "" && slices.Contains(pricedTiers, r.text(requestedTier)) {
		b.Incomplete = true
	}
	r.assignMedia(&b, u.AllOutput()-u.Reasoning.Value, modelID)
	return b
}

// assignMedia deals with a model that makes images or speech, whose tokens cost many times what text does.
func (r *Reader) assignMedia(b *Billing, answer int64, modelID string) {
	counts := &r.tally.counts
	kind := r.text(outputType)
	switch {
	case counts[outputImageTokens].Set && kind == "image", counts[outputAudioTokens].Set && kind == "speech":
	case kind == "image", strings.Contains(modelID, "gpt-image"):
		b.OutputImage = answer
	case kind == "speech":
		b.OutputAudio = answer
	case strings.Contains(modelID, "-image"):
		b.Incomplete = b.Incomplete || !counts[outputImageTokens].Set && answer > 0
	case containsAny(modelID, "realtime", "audio", "-tts", "-live", "transcribe"):
		b.Incomplete = b.Incomplete || !counts[inputAudioTokens].Set && !counts[outputAudioTokens].Set && !counts[inputTextTokens].Set
	}
}
