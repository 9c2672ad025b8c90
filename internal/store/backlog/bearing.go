package backlog

import (
	"cmp"
	"fmt"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// BearingOn selects the entries that a report up to a horizon must know of: its own, and those that share a trace or a call with it.
func BearingOn(filter ledger.Filter, horizon int64) sqltext.Conditions {
	own := sqltext.InScope(filter).String()
	shared := "notEmpty(partners)"
	// All sources have one project, which is no scope. Its entries then come by their own ids.
	if id := cmp.Or(filter.SourceID, filter.ProjectID); id != "" {
		shared = fmt.Sprintf("has(partners, %d)", ledger.NewScope(filter.OrganizationID, id))
	}
	return sqltext.Conditions{
		"organization_id = " + sqltext.Text(filter.OrganizationID),
		fmt.Sprintf("(%[1]s AND %[2]s OR (%[1]s OR %[3]s) AND (%[4]s OR noticed > %[5]d))", own, IsFlawed, shared, IsWaiting, horizon),
	}
}

// CaveatFor says why an entry that bears on a report makes it provisional, if it does.
func (e *Entry) CaveatFor(filter ledger.Filter, horizon int64) (caveat ledger.Caveat, ok bool) {
	caveat = ledger.Caveat{ProjectID: e.ProjectID, SourceID: e.SourceID, TraceID: e.TraceID}
	switch {
	case e.Waiting(horizon):
		caveat.Cause = ledger.TraceWaiting
	case !e.within(filter):
	case e.Closed && !e.IsCall:
		caveat.Cause = ledger.TraceTooLarge
	case e.Closed || e.Unpaired == e.Judged && e.Judged > 0:
		caveat.Cause = ledger.CopiesUnpaired
	}
	return caveat, caveat.Cause != ""
}

func (e *Entry) within(filter ledger.Filter) bool {
	matches := func(wanted, id string) bool { return wanted == "" || wanted == id }
	return matches(filter.ProjectID, e.ProjectID) && matches(filter.SourceID, e.SourceID) &&
		(filter.Origin == "" || (filter.Origin == attr.OriginApp) == (e.SourceID == "")) &&
		(filter.Since.IsZero() || e.LastTime >= filter.Since.UnixMilli()) && (filter.Until.IsZero() || e.FirstTime <= filter.Until.UnixMilli())
}
