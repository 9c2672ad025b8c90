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
	tenants  tenants
	safeKeys strict.Keys
}

func newGovernor(cfg *Config) (*governor, error) {
	prices, err := pricing.NewCatalog(cfg.Prices)
	if err != nil {
		return nil, err
	}
	index := genai.NewIndex(cfg.Precedence)
	return &governor{index: index, tenants: tenants{configured: cfg.Prices, plain: &tenant{prices: prices}}, safeKeys: strict.NewKeys(index)}, nil
}

// request is the state of the work on one request.
type request struct {
	*governor
	reader *genai.Reader
	tags   tagReader
	// These are of the last span, and spare the next one its look-ups.
	organizationID string
	owner          *tenant
	call           pricing.Call
	model          *pricing.Model
}

func (g *governor) process(_ context.Context, traces ptrace.Traces) (ptrace.Traces, error) {
	r := request{governor: g, reader: g.index.NewReader(), owner: g.tenants.plain}
	for _, resource := range traces.ResourceSpans().All() {
		r.reader.SetResource(resource.Resource().Attributes())
		r.tags.setResource(resource.Resource().Attributes())
		var ofResource sharedRule
		for i := range resource.ScopeSpans().Len() {
			scope := resource.ScopeSpans().At(i)
			var ofScope sharedRule
			for _, span := range scope.Spans().All() {
				ofScope.add(r.govern(scope.Scope(), span))
			}
			ofScope.applyToScope(scope, resource)
			ofResource.add(ofScope)
		}
		ofResource.applyToResource(resource)
	}
	return traces, nil
}

// priced is what prices decide about a span, and what is kept to decide it again.
type priced struct {
	pricing.Quote
	card, billing string
}

// govern reads and prices a span before it removes anything, so that no total depends on what is kept.
func (r *request) govern(scope pcommon.InstrumentationScope, span ptrace.Span) (rule sharedRule) {
	attributes := span.Attributes()
	r.findOwner(attributes)
	fields := r.reader.Read(scope, span)
	call, billing := callOf(&fields), fields.ForPricing()
	result, goesByPrice := r.price(&fields, &billing, span)
	fields.Doubt = cmp.Or(string(result.Doubt), fields.Doubt)
	if fields.DropContent {
		rule = r.removeContent(&fields, scope, span)
	} else {
		r.tags.read(r.owner, attributes)
	}
	if goesByPrice {
		if rule.filter != nil {
			billing.Withheld = call != callOf(&fields)
			rule.filter.Billing(&billing, fields.Target)
		}
		result.billing = billing.Text(fields.Target)
	}
	writeResults(attributes, &fields, &result)
	r.tags.write(r.owner, attributes, rule.filter)
	return rule
}

func (r *request) findOwner(attributes pcommon.Map) {
	id := ""
	if stamp, ok := attributes.Get(attr.OrganizationID); ok {
		id = stamp.Str()
	}
	if id != r.organizationID {
		r.organizationID, r.owner, r.call, r.model = id, r.tenants.find(id), pricing.Call{}, nil
	}
}

// price gives false for a span about which no price could decide anything.
func (r *request) price(fields *genai.Fields, billing *pricing.Billing, span ptrace.Span) (result priced, goesByPrice bool) {
	cost := pricing.ReportedAs(fields.CostNanos.Set, uint64(fields.CostNanos.Value))
	// Such a span's rates are for the calls below it that name no model.
	namesModel := fields.EventType == ledger.APICall && fields.Call == attr.CallNone
	if !namesModel && !billing.NeedsPrice(cost) {
		return result, false
	}
	if call := callOf(fields); call != r.call {
		r.call, r.model = call, r.owner.prices.Find(call)
	}
	seconds := int64(span.StartTimestamp() / 1e9)
	if span.StartTimestamp() == 0 {
		seconds = time.Now().Unix()
	}
	if result.Quote = r.model.Quote(billing, cost, seconds); namesModel && r.model != nil {
		result.card = r.owner.prices.Card(r.model, seconds)
	}
	return result, true
}

func callOf(fields *genai.Fields) pricing.Call {
	return pricing.Call{Provider: fields.Provider, Model: fields.Model, ResponseModel: fields.ResponseModel}
}
