package pricing

import (
	"slices"
	"strings"
)

// Tokens is the usage of one call. Each count includes its parts.
type Tokens struct {
	Input, Output int64

	// These are parts of Input. A cached audio token is in both CacheRead and InputAudio.
	CacheRead, CacheWrite, InputAudio, InputImage, InputVideo int64
	// CacheWrite1h is the part of CacheWrite that is kept for an hour.
	CacheWrite1h int64
	// These are the parts of CacheRead that are also in InputAudio and InputImage.
	CacheReadAudio, CacheReadImage int64

	// These are parts of Output, and do not overlap.
	Reasoning, Citation, OutputAudio, OutputImage, OutputVideo int64

	// These count searches that the provider ran, not tokens.
	WebSearches, FileSearches int64

	// ServiceTier is the tier that the response names, in any letter case. The tier "batch" is the same as Batch.
	ServiceTier string
	Batch       bool
}

const batchTier = "batch"

// standardTiers are the providers' names for the list price.
var standardTiers = []string{"", "default", "auto", "standard", "standard_only", "on_demand"}

func isStandard(serviceTier string) bool {
	return slices.ContainsFunc(standardTiers, func(name string) bool { return strings.EqualFold(name, serviceTier) })
}

// split gives each token to the narrowest unit that has a rate, so that it is charged once.
// It gives false if the parts did not fit in their wholes, and were cut to fit.
func (t *Tokens) split(r *rates) (counts [unitCount]int64, consistent bool) {
	consistent = true
	priced := func(u unit, count int64) int64 {
		if r[u] == nil {
			return 0
		}
		return max(count, 0)
	}
	move := func(whole, part unit, count int64) {
		if count > counts[whole] {
			count, consistent = counts[whole], false
		}
		counts[whole] -= count
		counts[part] += count
	}

	cachedAudio, cachedImage := priced(cacheReadAudio, t.CacheReadAudio), priced(cacheReadImage, t.CacheReadImage)
	counts[input] = max(t.Input, 0)
	// Some senders leave a middle count at 0 and give only its part.
	move(input, cacheRead, priced(cacheRead, max(t.CacheRead, t.CacheReadAudio, t.CacheReadImage)))
	move(input, cacheWrite, priced(cacheWrite, max(t.CacheWrite, t.CacheWrite1h)))
	move(cacheWrite, cacheWrite1h, priced(cacheWrite1h, t.CacheWrite1h))
	for _, medium := range [...]struct {
		fresh, cached    unit
		count, fromCache int64
	}{
		{inputAudio, cacheReadAudio, priced(inputAudio, t.InputAudio), cachedAudio},
		{inputImage, cacheReadImage, priced(inputImage, t.InputImage), cachedImage},
	} {
		move(cacheRead, medium.cached, medium.fromCache)
		move(input, medium.fresh, max(medium.count-medium.fromCache, 0))
	}
	move(input, inputVideo, priced(inputVideo, t.InputVideo))

	counts[output] = max(t.Output, 0)
	move(output, reasoning, priced(reasoning, t.Reasoning))
	move(output, citation, priced(citation, t.Citation))
	move(output, outputAudio, priced(outputAudio, t.OutputAudio))
	move(output, outputImage, priced(outputImage, t.OutputImage))
	move(output, outputVideo, priced(outputVideo, t.OutputVideo))

	counts[webSearches], counts[fileSearches], counts[requests] = max(t.WebSearches, 0), max(t.FileSearches, 0), 1
	return counts, consistent
}

// lacksRate reports whether some of the usage is of a kind that is billed apart, and has no rate.
// Reasoning and citations are billed as output, and images and video as input, unless a price list says otherwise.
func (t *Tokens) lacksRate(r *rates) bool {
	lacks := func(u unit, count int64) bool { return count > 0 && r[u] == nil }
	return lacks(input, t.Input) || lacks(output, t.Output) ||
		lacks(cacheRead, t.CacheRead) || lacks(cacheWrite1h, t.CacheWrite1h) ||
		// A list that prices cache reads and not writes bills writes as input.
		lacks(cacheWrite, t.CacheWrite) && r[cacheRead] == nil ||
		lacks(inputAudio, t.InputAudio) || lacks(cacheReadAudio, t.CacheReadAudio) ||
		lacks(outputAudio, t.OutputAudio) || lacks(outputVideo, t.OutputVideo) ||
		// Image models that write no text have their image rate as the output rate.
		lacks(outputImage, t.OutputImage) && r[inputImage] == nil ||
		lacks(webSearches, t.WebSearches) || lacks(fileSearches, t.FileSearches)
}
