package governanceprocessor

import (
	"cmp"
	"context"
	"time"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/pricing"
)

type governor struct {
	index  *genai.Index
	prices *pricing.Catalog
}

func newGovernor(cfg *Config) (*governor, error) {
	prices, err := pricing.NewCatalog(cfg.Prices)
	if err != nil {
		return nil, err
	}
	return &governor{index: genai.NewIndex(cfg.Precedence), prices: prices}, nil
}

func (g *governor) process(_ context.Context, traces ptrace.Traces) (ptrace.Traces, error) {
	reader := g.index.NewReader()
	for _, resource := range traces.ResourceSpans().All() {
		reader.SetResource(resource.Resource().Attributes())
		dropped := false
		for _, scope := range resource.ScopeSpans().All() {
			dropped = g.governScope(reader, scope) || dropped
		}
		// A resource is stored with each of its spans, so one span that keeps no content is enough.
		if dropped {
			genai.RemoveContent(resource.Resource().Attributes())
		}
	}
	return traces, nil
}

// governScope reports whether any of the spans keeps no content.
func (g *governor) governScope(reader *genai.Reader, scope ptrace.ScopeSpans) (dropped bool) {
	for _, span := range scope.Spans().All() {
		fields := reader.Read(scope.Scope(), span)
		if fields.DropContent {
			genai.RemoveSpanContent(scope.Scope(), span)
			dropped = true
		}
		estimate, doubt := g.price(&fields, span)
		fields.Doubt = cmp.Or(doubt, fields.Doubt)
		writeResults(span.Attributes(), &fields, estimate, g.card(&fields, span))
	}
	if dropped {
		genai.RemoveContent(scope.Scope().Attributes())
	}
	return dropped
}

// price estimates the cost of a span that reports none, and says what the price list shows to be doubtful.
func (g *governor) price(fields *genai.Fields, span ptrace.Span) (estimate genai.Figure, doubt string) {
	if fields.CostNanos.Value > 0 || !fields.HasTokens() {
		return estimate, ""
	}
	model, seconds := g.find(fields, span)
	if model == nil {
		return estimate, ""
	}
	if fields.CostNanos.Set {
		if !fields.CacheHit && model.Charges(seconds) {
			doubt = attr.DoubtZeroCost
		}
		return estimate, doubt
	}
	tokens := tokensOf(&fields.Usage)
	estimate.Value, estimate.Set = model.Estimate(tokens, seconds)
	if fields.Doubt == "" && (fields.Incomplete && model.Charges(seconds) || model.Approximate(tokens, seconds)) {
		doubt = attr.DoubtUnpricedUsage
	}
	return estimate, doubt
}

// card is empty unless the span names a model that has a price, and is no call.
func (g *governor) card(fields *genai.Fields, span ptrace.Span) string {
	if fields.EventType != ledger.APICall || fields.Call != attr.CallNone {
		return ""
	}
	model, seconds := g.find(fields, span)
	if model == nil {
		return ""
	}
	return g.prices.Card(model, seconds)
}

// find gives a span's model, or nil, and the Unix time at which it is priced.
func (g *governor) find(fields *genai.Fields, span ptrace.Span) (model *pricing.Model, seconds int64) {
	if seconds = int64(span.StartTimestamp() / 1e9); span.StartTimestamp() == 0 {
		seconds = time.Now().Unix()
	}
	return g.prices.Find(pricing.Call{Provider: fields.Provider, Model: fields.Model, ResponseModel: fields.ResponseModel}), seconds
}

func tokensOf(u *genai.Usage) pricing.Tokens {
	return pricing.Tokens{
		Input: u.AllInput(), Output: u.AllOutput(),
		CacheRead: u.CacheRead.Value, CacheWrite: u.CacheWrite.Value, CacheWrite1h: u.CacheWrite1h,
		InputAudio: u.InputAudio, InputImage: u.InputImage, InputVideo: u.InputVideo,
		CacheReadAudio: u.CacheReadAudio, CacheReadImage: u.CacheReadImage,
		Reasoning: u.Reasoning.Value, Citation: u.Citation,
		OutputAudio: u.OutputAudio, OutputImage: u.OutputImage, OutputVideo: u.OutputVideo,
		WebSearches: u.WebSearches, FileSearches: u.FileSearches, ServiceTier: u.ServiceTier,
	}
}
