package ledger

import (
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// Limits of settlement, in deliveries.
const (
	// MaxJudged is the most that one trace may have in one project or source, and still have its spans judged together.
	MaxJudged = 250_000
	// MaxCopies is the most that may share the id of a call, and still be paired across traces.
	MaxCopies = 1_000
)

// Standing says how final an answer is.
type Standing struct {
	// SettledThrough is a time of receipt: all that was acknowledged by then is settled, but for the traces that Caveats names.
	SettledThrough time.Time
	// Caveats has at most MaxCaveats. With none, the answer is final for the spans that have arrived.
	Caveats []Caveat
	// MoreCaveats counts those that are not listed.
	MoreCaveats uint64
	// CompleteFrom is set where the question reaches back to what has expired. The answer lacks nothing from that time on.
	CompleteFrom time.Time
	// ShortTags is left for the service to fill, which knows when each was declared.
	ShortTags []ShortTag
}

// MaxCaveats bounds the traces that an answer names.
const MaxCaveats = 20

// Provisional reports whether a figure may be off.
func (s Standing) Provisional() bool { return len(s.Caveats) > 0 }

// CaveatCause is why an answer is provisional.
type CaveatCause string

// The causes.
const (
	// Behind is for spans after SettledThrough. Totals hold them, perhaps with nested copies. The trail ends before them.
	Behind CaveatCause = "settlement_behind"
	// TraceWaiting is for a trace that is still to be judged. Its retries count once.
	TraceWaiting CaveatCause = "trace_waiting"
	// TraceTooLarge is for a trace past MaxJudged, which never will be. Its retries count once.
	TraceTooLarge CaveatCause = "trace_too_large"
	// CopiesUnpaired is for a trace whose calls could not be compared with all that may be their copies.
	CopiesUnpaired CaveatCause = "copies_unpaired"
)

// Caveat is one reason for an answer to be provisional. Behind has only its cause.
type Caveat struct {
	Cause               CaveatCause
	ProjectID, SourceID string
	TraceID             pcommon.TraceID
}
