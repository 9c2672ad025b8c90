package api

import "context"

// VerifyStep asks for one step of a verification. All of its steps have the same Since and Repair.
type VerifyStep struct {
	// Since is a time of receipt, in any form that ParseTime reads. Empty takes all.
	Since  string `json:"since,omitempty"`
	Repair bool   `json:"repair,omitempty"`
	// Cursor is the Next of the step before.
	Cursor string `json:"cursor,omitempty"`
}

// Findings is what a verification has found. Its counts are of deliveries.
type Findings struct {
	Checked uint64 `json:"checked"`
	// Unjudged are among Checked, but only their repeats could be verified.
	Unjudged uint64 `json:"unjudged"`
	// Outdated were judged by an earlier release, and today's rules attribute them otherwise.
	Outdated    uint64       `json:"outdated"`
	Differences []Difference `json:"differences"`
	// Repaired is set where the differences have been mended and the outdated events updated, and there were some.
	Repaired bool `json:"repaired"`
}

// Difference is something stored that the events do not bear out.
type Difference struct {
	// Kind is verdict, summary or index.
	Kind string `json:"kind"`
	// Subject is an event's id, or says which summary.
	Subject  string `json:"subject"`
	Stored   string `json:"stored"`
	Expected string `json:"expected"`
}

// Verification is the outcome of one step.
type Verification struct {
	Findings
	// AuditID names the audit record of a step that repaired something.
	AuditID string `json:"auditId"`
	// Remaining is the deliveries that later steps will check. Next is empty after the last.
	Remaining uint64 `json:"remaining"`
	Next      string `json:"next"`
}

// Verify takes one step of a verification.
func (c *Client) Verify(ctx context.Context, step VerifyStep) (Verification, error) {
	return post[Verification](ctx, c, c.inOrg("verifications"), step)
}
