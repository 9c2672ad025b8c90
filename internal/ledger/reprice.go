package ledger

import (
	"context"
	"time"
)

// Repricer works estimates out again from the stored events.
type Repricer interface {
	// Reprice does one stretch of an organization's events, which takes a few seconds. A cursor that it did not
	// give out is ErrBadPage. With an error it returns what it had changed. Any step is safe to take twice.
	Reprice(ctx context.Context, query RepriceQuery) (Repricing, error)
}

// Prices gives events the prices that they would get if they arrived now.
type Prices interface {
	// Reprice sets an event's own estimate, saving, doubt and card. It gives false, and changes nothing, where it cannot know them.
	Reprice(event *Event) bool
}

// RepriceQuery asks for one step of a repricing.
type RepriceQuery struct {
	OrganizationID string
	// Since is on the events' own time.
	Since  time.Time
	Prices Prices
	DryRun bool
	// Cursor is the Next of the step before, or empty.
	Cursor string
}

// Repricing is the outcome of one step. Its counts are of the events that a price bears on.
type Repricing struct {
	// Checked is this step's, and Remaining is for the steps to come.
	Checked, Remaining uint64
	// Unknown were left alone, as something that their price goes by was not kept.
	Unknown uint64
	// Unjudged were left alone, as the spans that they are counted with could not all be read, or kept changing.
	Unjudged uint64
	// CompleteFrom is set by the first step where some spans since that time are gone. It is the time from which all are there.
	CompleteFrom time.Time
	// Stored is set once any event may have been written.
	Stored bool
	Models []ModelRepricing
	// Next is empty after the last step.
	Next string
}

// ModelRepricing is the totals of one model's events that changed.
type ModelRepricing struct {
	Model         string
	Before, After Totals
}
