package governanceprocessor

import (
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai"
)

// writeResults adds an attribute for each field that resolved.
func writeResults(attributes pcommon.Map, fields *genai.Fields, price *priced) {
	texts := [...]struct{ key, value string }{
		{attr.EventType, fields.EventType},
		{attr.Actor, fields.Actor},
		{attr.Action, fields.Action},
		{attr.Target, fields.Target},
		{attr.Provider, fields.Provider},
		{attr.Customer, fields.Customer},
		{attr.Thread, fields.Thread},
		{attr.TraceGroup, fields.TraceGroup},
		{attr.ResponseModel, unless(fields.ResponseModel, fields.Target)},
		{attr.Call, unless(fields.Call, attr.DefaultCall(fields.EventType, fields.Wrapper))},
		{attr.PriceCard, price.card},
		{attr.Billing, price.billing},
		{attr.Doubt, fields.Doubt},
		{attr.AuditKind, fields.Audit.Kind},
		{attr.AuditDecision, fields.Audit.Decision},
		{attr.AuditDecidedBy, fields.Audit.DecidedBy},
		{attr.AuditTool, fields.Audit.Tool},
		{attr.AuditApprovalPolicy, fields.Audit.ApprovalPolicy},
		{attr.AuditSandbox, fields.Audit.Sandbox},
		{attr.AuditMCPServers, fields.Audit.MCPServers},
	}
	details := fields.PriceDetails()
	figures := [...]struct {
		key string
		genai.Figure
	}{
		{attr.CostNanos, fields.CostNanos},
		{attr.EstimatedCostNanos, genai.Figure{Value: price.EstimateNanos, Set: price.HasEstimate}},
		{attr.CacheSavedNanos, genai.Figure{Value: price.CacheSavedNanos, Set: price.HasCacheSaved}},
		{attr.TokensInput, fields.Input},
		{attr.TokensOutput, fields.Output},
		{attr.TokensCacheRead, fields.CacheRead},
		{attr.TokensCacheWrite, fields.CacheWrite},
		{attr.TokensReasoning, fields.Reasoning},
		{attr.TokensAllInput, genai.Figure{Value: fields.AllInput(), Set: fields.AllInput() != fields.Input.Value}},
		{attr.TokensAllOutput, genai.Figure{Value: fields.AllOutput(), Set: fields.AllOutput() != fields.Output.Value}},
		{attr.ResponseKey, genai.Figure{Value: fields.ResponseKey, Set: fields.ResponseKey != 0}},
		{attr.PriceDetails, genai.Figure{Value: details, Set: details != 0 && !fields.CostNanos.Set}},
		{attr.CallKey, genai.Figure{Value: fields.CallKey, Set: fields.CallKey != 0}},
	}

	// Growing once to the exact size is the cheapest way to add them.
	size := attributes.Len() + count(fields.Wrapper) + count(fields.FromLog) + count(fields.RepeatsFailure)
	for i := range texts {
		size += count(texts[i].value != "")
	}
	for i := range figures {
		size += count(figures[i].Set)
	}
	attributes.EnsureCapacity(size)

	for i := range texts {
		if texts[i].value != "" {
			attributes.PutStr(texts[i].key, texts[i].value)
		}
	}
	for i := range figures {
		if figures[i].Set {
			attributes.PutInt(figures[i].key, figures[i].Value)
		}
	}
	if fields.Wrapper {
		attributes.PutBool(attr.Wrapper, true)
	}
	if fields.RepeatsFailure {
		attributes.PutBool(attr.RepeatsFailure, true)
	}
	if fields.FromLog {
		attributes.PutBool(attr.FromLog, true)
	}
}

// unless leaves out a value that a reader would assume anyway.
func unless(value, assumed string) string {
	if value == assumed {
		return ""
	}
	return value
}

func count(present bool) int {
	if present {
		return 1
	}
	return 0
}
