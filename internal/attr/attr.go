// Package attr names the span attributes that carry tenancy and governance
// results from one component to the next.
package attr

import "strings"

// Room is the spare room to leave in a span's attributes for the stamps and the governance results.
const Room = 16

// Stamps, set on every span by the routing processor.
const (
	OriginKind     = "langwatch.origin.kind"
	RetentionClass = "langwatch.governance.retention_class"
	OrganizationID = "spanledger.organization.id"
	ProjectID      = "spanledger.project.id"

	// ProjectSlug is set on application routes only.
	ProjectSlug = "latitude.project"

	// The source stamps are set on source routes only.
	SourceID             = "langwatch.ingestion_source.id"
	SourceOrganizationID = "langwatch.ingestion_source.organization_id"
	SourceType           = "langwatch.ingestion_source.source_type"

	// DropContent is true where the project or source keeps no prompts, and absent elsewhere.
	DropContent = "spanledger.content.dropped"
)

// Values of OriginKind.
const (
	OriginApp    = "app"
	OriginSource = "ingestion_source"
)

// Results of the governance processor. EventType is always set; the others are
// absent where nothing resolved, so a figure that is present and zero was reported as zero.
const (
	EventType  = "spanledger.event_type"
	Actor      = "spanledger.actor"
	Action     = "spanledger.action"
	Target     = "spanledger.target"
	Provider   = "spanledger.provider"
	Customer   = "spanledger.customer"
	Thread     = "spanledger.thread"
	TraceGroup = "spanledger.trace_group"

	// Integers; money is in nano-dollars.
	CostNanos          = "spanledger.cost_nanos"
	EstimatedCostNanos = "spanledger.estimated_cost_nanos"
	TokensInput        = "spanledger.tokens.input"
	TokensOutput       = "spanledger.tokens.output"
	TokensCacheRead    = "spanledger.tokens.cache_read"
	TokensCacheWrite   = "spanledger.tokens.cache_write"
	TokensReasoning    = "spanledger.tokens.reasoning"

	// Wrapper is true on an agent, chain, workflow or step span.
	Wrapper = "spanledger.wrapper"
	// CallKey is a non-zero integer that a coding agent's log record and span share when they describe one call.
	CallKey = "spanledger.call_key"
	// FromLog is true on a span that was made from a log record.
	FromLog = "spanledger.from_log"
)

// Reserved reports whether only Spanledger may set key.
func Reserved(key string) bool {
	if rest, ok := strings.CutPrefix(key, "langwatch."); ok {
		return strings.HasPrefix(rest, "origin.") ||
			strings.HasPrefix(rest, "ingestion_source.") ||
			strings.HasPrefix(rest, "governance.")
	}
	return strings.HasPrefix(key, "spanledger.")
}
