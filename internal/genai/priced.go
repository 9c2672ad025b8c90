package genai

import (
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/pricing"
)

// ForPricing is what a span tells of its price.
func (f *Fields) ForPricing() pricing.Billing {
	u := &f.Usage
	return pricing.Billing{
		Tokens: pricing.Tokens{
			Input: u.AllInput(), Output: u.AllOutput(),
			CacheRead: u.CacheRead.Value, CacheWrite: u.CacheWrite.Value, CacheWrite1h: u.CacheWrite1h,
			InputAudio: u.InputAudio, InputImage: u.InputImage, InputVideo: u.InputVideo,
			CacheReadAudio: u.CacheReadAudio, CacheReadImage: u.CacheReadImage,
			Reasoning: u.Reasoning.Value, Citation: u.Citation,
			OutputAudio: u.OutputAudio, OutputImage: u.OutputImage, OutputVideo: u.OutputVideo,
			WebSearches: u.WebSearches, FileSearches: u.FileSearches, ServiceTier: u.ServiceTier,
		},
		Model: f.Model, Incomplete: u.Incomplete, CacheHit: f.CacheHit, Unread: f.Doubt == attr.DoubtUnreadTokens,
	}
}
