package service

import (
	"cmp"
	"fmt"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

func (n names) standing(standing ledger.Standing) api.Standing {
	through := api.Time{Time: standing.SettledThrough}
	described := api.Standing{
		SettledThrough: through,
		Provisional:    standing.Provisional(),
		Caveats:        convert(standing.Caveats, func(caveat ledger.Caveat) api.Caveat { return n.caveat(caveat, through) }),
		MoreCaveats:    standing.MoreCaveats,
		CompleteFrom:   api.OptionalTime(standing.CompleteFrom),
	}
	if described.CompleteFrom != nil {
		described.Incomplete = fmt.Sprintf("this answer is complete only from %s: before then it needs spans that have expired. "+
			"The history, for as long as it is kept, has whole days of the organization's time zone, and no threads or traces", described.CompleteFrom)
	}
	describeShortTags(&described, standing.ShortTags)
	return described
}

func (n names) caveat(caveat ledger.Caveat, settledThrough api.Time) api.Caveat {
	described := api.Caveat{
		Cause: string(caveat.Cause), Project: n.project(caveat.ProjectID, caveat.SourceID), SourceID: caveat.SourceID, TraceID: caveat.TraceID.String(),
	}
	trace := "trace " + described.TraceID
	if caveat.TraceID.IsEmpty() {
		trace = "a trace that bears on these figures"
	}
	if caveat.SourceID != "" {
		trace += " of source " + n.key(ledger.BySource, caveat.SourceID)
	} else if described.Project != "" {
		trace += " of project " + described.Project
	}
	switch caveat.Cause {
	case ledger.Behind:
		described.Message = fmt.Sprintf("settlement is behind: spans received after %s are not yet judged, "+
			"so totals may count one of their calls twice, and tails and the audit trail end before them", settledThrough)
	case ledger.TraceWaiting:
		described.Message = trace + " is still to be judged, so totals may count one of its calls twice for now"
	case ledger.TraceTooLarge:
		described.Message = fmt.Sprintf("%s is not fully judged, as it has more than %d spans: "+
			"its retries count once, but a call that several of its spans report may count twice", trace, ledger.MaxJudged)
	case ledger.CopiesUnpaired:
		described.Message = trace + " has calls that could not be compared with all that may be their copies, so they may count twice"
	}
	described.Message = cmp.Or(described.Message, described.Cause)
	return described
}
