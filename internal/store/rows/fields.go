package rows

import (
	"cmp"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// record gathers what the processors wrote on one span.
type record struct {
	*ledger.Event
	projectSlug, sourceType string
	call                    string
	allInput, allOutput     uint64
	tags                    []ledger.Tag
}

func (r *record) audit() *ledger.Audit {
	if r.Audit == nil {
		r.Audit = &ledger.Audit{}
	}
	return r.Audit
}

// finish works out the fields that depend on several attributes.
func (r *record) finish() {
	r.InputApart, r.OutputApart = max(r.allInput, r.TokensInput)-r.TokensInput, max(r.allOutput, r.TokensOutput)-r.TokensOutput
	if r.call == "" {
		r.call = attr.DefaultCall(r.Type, r.Wrapper)
	}
	switch r.call {
	case attr.CallModel:
		r.Call = ledger.ModelCall
	case attr.CallTool:
		// A tool's key may be only its name, so it is of use within a trace alone.
		r.Call, r.PairKey = ledger.ToolCall, 0
		return
	}
	r.PairKey = cmp.Or(r.CallKey, r.PairKey)
}

// setterOf is nil for an attribute that is stored in the attribute map.
func setterOf(key string) func(*record, pcommon.Value) {
	if tag, ok := strings.CutPrefix(key, attr.TagPrefix); ok {
		return tagSetter(tag)
	}
	return fieldSetters[key]
}

// fieldSetters take the attributes that are stored as columns, not in the attribute map.
var fieldSetters = map[string]func(*record, pcommon.Value){
	attr.OrganizationID: func(r *record, v pcommon.Value) { r.OrganizationID = v.Str() },
	attr.ProjectID:      func(r *record, v pcommon.Value) { r.ProjectID = v.Str() },
	attr.SourceID:       func(r *record, v pcommon.Value) { r.SourceID = v.Str() },
	attr.ProjectSlug:    func(r *record, v pcommon.Value) { r.projectSlug = v.Str() },
	attr.SourceType:     func(r *record, v pcommon.Value) { r.sourceType = v.Str() },
	attr.RetentionClass: func(r *record, v pcommon.Value) { r.RetentionDays = tenancy.RetentionClass(v.Str()).Days() },
	// These two follow from the others.
	attr.OriginKind:           func(*record, pcommon.Value) {},
	attr.SourceOrganizationID: func(*record, pcommon.Value) {},

	attr.EventType:  func(r *record, v pcommon.Value) { r.Type = v.Str() },
	attr.Actor:      func(r *record, v pcommon.Value) { r.Actor = v.Str() },
	attr.Action:     func(r *record, v pcommon.Value) { r.Action = v.Str() },
	attr.Target:     func(r *record, v pcommon.Value) { r.Target = v.Str() },
	attr.Provider:   func(r *record, v pcommon.Value) { r.Provider = v.Str() },
	attr.Customer:   func(r *record, v pcommon.Value) { r.Customer = v.Str() },
	attr.Thread:     func(r *record, v pcommon.Value) { r.Thread = v.Str() },
	attr.TraceGroup: func(r *record, v pcommon.Value) { r.TraceGroup = v.Str() },

	attr.CostNanos:          func(r *record, v pcommon.Value) { r.CostNanos, r.HasCost = nanos(v) },
	attr.EstimatedCostNanos: func(r *record, v pcommon.Value) { r.EstimateNanos, r.HasEstimate = nanos(v) },
	attr.CacheSavedNanos:    func(r *record, v pcommon.Value) { r.CacheSavedNanos, r.HasCacheSaved = signedNanos(v) },
	attr.TokensInput:        func(r *record, v pcommon.Value) { r.TokensInput = tokens(v) },
	attr.TokensOutput:       func(r *record, v pcommon.Value) { r.TokensOutput = tokens(v) },
	attr.TokensCacheRead:    func(r *record, v pcommon.Value) { r.TokensCacheRead = tokens(v) },
	attr.TokensCacheWrite:   func(r *record, v pcommon.Value) { r.TokensCacheWrite = tokens(v) },
	attr.TokensReasoning:    func(r *record, v pcommon.Value) { r.TokensReasoning = tokens(v) },
	attr.TokensAllInput:     func(r *record, v pcommon.Value) { r.allInput = tokens(v) },
	attr.TokensAllOutput:    func(r *record, v pcommon.Value) { r.allOutput = tokens(v) },

	attr.Call:           func(r *record, v pcommon.Value) { r.call = v.Str() },
	attr.Doubt:          func(r *record, v pcommon.Value) { r.Doubt = ledger.DoubtCause(v.Str()) },
	attr.ResponseModel:  func(r *record, v pcommon.Value) { r.ResponseModel = v.Str() },
	attr.ResponseKey:    func(r *record, v pcommon.Value) { r.PairKey = uint64(v.Int()) },
	attr.PriceDetails:   func(r *record, v pcommon.Value) { r.PriceDetails = uint8(v.Int()) },
	attr.PriceCard:      func(r *record, v pcommon.Value) { r.PriceCard = v.Str() },
	attr.Billing:        func(r *record, v pcommon.Value) { r.Billing = v.Str() },
	attr.RepeatsFailure: func(r *record, v pcommon.Value) { r.RepeatsFailure = v.Bool() },

	attr.AuditKind:           func(r *record, v pcommon.Value) { r.audit().Kind = ledger.AuditKind(v.Str()) },
	attr.AuditDecision:       func(r *record, v pcommon.Value) { r.audit().Decision = v.Str() },
	attr.AuditDecidedBy:      func(r *record, v pcommon.Value) { r.audit().DecidedBy = v.Str() },
	attr.AuditTool:           func(r *record, v pcommon.Value) { r.audit().Tool = v.Str() },
	attr.AuditApprovalPolicy: func(r *record, v pcommon.Value) { r.audit().ApprovalPolicy = v.Str() },
	attr.AuditSandbox:        func(r *record, v pcommon.Value) { r.audit().Sandbox = v.Str() },
	attr.AuditMCPServers:     func(r *record, v pcommon.Value) { r.audit().MCPServers = v.Str() },

	attr.Wrapper: func(r *record, v pcommon.Value) { r.Wrapper = v.Bool() },
	attr.FromLog: func(r *record, v pcommon.Value) { r.FromLog = v.Bool() },
	attr.CallKey: func(r *record, v pcommon.Value) { r.CallKey = uint64(v.Int()) },
}

// A processor after the governance one may have rewritten a figure, so the limits are checked again.

func nanos(value pcommon.Value) (uint64, bool) {
	if amount := uint64(value.Int()); amount <= ledger.MaxCostNanos && value.Type() == pcommon.ValueTypeInt {
		return amount, true
	}
	return 0, false
}

func signedNanos(value pcommon.Value) (int64, bool) {
	if amount := value.Int(); amount >= -ledger.MaxCostNanos && amount <= ledger.MaxCostNanos && value.Type() == pcommon.ValueTypeInt {
		return amount, true
	}
	return 0, false
}

func tokens(value pcommon.Value) uint64 {
	if count := uint64(value.Int()); count <= ledger.MaxTokens {
		return count
	}
	return 0
}

// putStamps gives a span read back the stamps that were stored as columns.
func putStamps(attributes pcommon.Map, r record) {
	for _, class := range tenancy.RetentionClasses {
		if class.Days() == r.RetentionDays {
			attributes.PutStr(attr.RetentionClass, string(class))
		}
	}
	if r.SourceID == "" {
		attributes.PutStr(attr.OriginKind, attr.OriginApp)
		attributes.PutStr(attr.ProjectSlug, r.projectSlug)
		return
	}
	attributes.PutStr(attr.OriginKind, attr.OriginSource)
	attributes.PutStr(attr.SourceID, r.SourceID)
	attributes.PutStr(attr.SourceOrganizationID, r.OrganizationID)
	attributes.PutStr(attr.SourceType, r.sourceType)
}
