package governanceprocessor

import (
	"cmp"
	"context"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/genai/strict"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/pricing"
)

type governor struct {
	index    *genai.Index
	prices   *pricing.Catalog
	safeKeys strict.Keys
}

func newGovernor(cfg *Config) (*governor, error) {
	prices, err := pricing.NewCatalog(cfg.Prices)
	if err != nil {
		return nil, err
	}
	index := genai.NewIndex(cfg.Precedence)
	return &governor{index: index, prices: prices, safeKeys: strict.NewKeys(index)}, nil
}

func (g *governor) process(_ context.Context, traces ptrace.Traces) (ptrace.Traces, error) {
	reader := g.index.NewReader()
	for _, resource := range traces.ResourceSpans().All() {
		reader.SetResource(resource.Resource().Attributes())
		var ofResource sharedRule
		for i := range resource.ScopeSpans().Len() {
			scope := resource.ScopeSpans().At(i)
			var ofScope sharedRule
			for _, span := range scope.Spans().All() {
				ofScope.add(g.govern(reader, scope.Scope(), span))
			}
			ofScope.applyToScope(scope, resource)
			ofResource.add(ofScope)
		}
		ofResource.applyToResource(resource)
	}
	return traces, nil
}

// govern reads and prices a span before it removes anything, so that no total depends on what is kept.
func (g *governor) govern(reader *genai.Reader, scope pcommon.InstrumentationScope, span ptrace.Span) (rule sharedRule) {
	fields := reader.Read(scope, span)
	estimate, doubt := g.price(&fields, span)
	fields.Doubt = cmp.Or(doubt, fields.Doubt)
	card := g.card(&fields, span)
	if fields.DropContent {
		rule = g.removeContent(reader, &fields, scope, span)
	}
	writeResults(span.Attributes(), &fields, estimate, card)
	return rule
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
