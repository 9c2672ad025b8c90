package ledger

import (
	"context"
	"time"
)

// Verifier works verdicts and totals out afresh from the stored events.
type Verifier interface {
	// Verify checks one stretch of an organization's events, which takes a few seconds at most.
	// A cursor that it did not give out is ErrBadPage.
	Verify(ctx context.Context, query VerifyQuery) (Verification, error)
}

// VerifyQuery asks for one step of a verification.
type VerifyQuery struct {
	OrganizationID string
	// Since is a time of receipt. The zero value takes all.
	Since  time.Time
	Repair bool
	// Cursor is the Next of the step before, or empty.
	Cursor string
}

// Verification is the outcome of one step. Its counts are of deliveries.
type Verification struct {
	// Checked is this step's, and Remaining is for the steps to come.
	Checked, Remaining uint64
	// Unjudged are among Checked, but only their repeats could be verified: their
	// trace is past MaxJudged or waiting, or spans that they depend on have expired.
	Unjudged uint64
	// Outdated were judged by an earlier release, and today's rules attribute them otherwise. Repair updates them.
	Outdated    uint64
	Differences []Difference
	// Next is empty after the last step.
	Next string
}

// DifferenceKind is what was found wrong.
type DifferenceKind string

// The kinds.
const (
	WrongVerdict DifferenceKind = "verdict"
	WrongSummary DifferenceKind = "summary"
	// MissingIndex is an event that a look-up of its trace would not find.
	MissingIndex DifferenceKind = "index"
	// WrongHistory is a day of history that has not as many events as were put in. Repair can only have answers say so.
	WrongHistory DifferenceKind = "history"
)

// Difference is something stored that the events do not bear out. With Repair it has been mended.
type Difference struct {
	Kind DifferenceKind
	// Subject is an event's id, or says which summary. It and the others may hold users' text.
	Subject          string
	Stored, Expected string
}
