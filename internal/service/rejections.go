package service

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/tenancy"
)

const (
	rejectionWindow    = 7 * day
	maxRejectionsNamed = 20
)

func (o *Org) activity(ctx context.Context) (registry.Activity, error) {
	return o.service.registry.Activity(ctx, o.ID, time.Now().Add(-rejectionWindow))
}

var noticeUnits = map[tenancy.Cause]string{tenancy.CauseMetricsDiscarded: "data point", tenancy.CauseLogsDiscarded: "log record"}

func isNotice(refusal ledger.Refusal) bool { return tenancy.Cause(refusal.Cause).IsNotice() }

func describeRejections(refusals []ledger.Refusal) []api.Rejection {
	return summarize(slices.DeleteFunc(slices.Clone(refusals), isNotice))
}

func describeNotices(refusals []ledger.Refusal) []api.Notice {
	notices := slices.DeleteFunc(slices.Clone(refusals), func(refusal ledger.Refusal) bool { return !isNotice(refusal) })
	return convert(summarize(notices), func(r api.Rejection) api.Notice {
		cause := tenancy.Cause(r.Cause)
		return api.Notice{Cause: r.Cause, Detail: r.Detail, Count: r.Count, Unit: cmp.Or(noticeUnits[cause], "request"), Hint: cause.Hint(), LastAt: r.LastAt}
	})
}

// summarize names the newest details, and adds the older ones up by cause.
func summarize(refusals []ledger.Refusal) []api.Rejection {
	named, rest := []api.Rejection{}, []api.Rejection{}
	for _, refusal := range refusals {
		rejection := api.Rejection{Cause: refusal.Cause, Detail: refusal.Detail, Count: refusal.Count, LastAt: api.Time{Time: refusal.LastAt}}
		if refusal.Detail == "" || refusal.Detail != registry.OtherDetails && len(named) < maxRejectionsNamed {
			named = append(named, rejection)
		} else if i := slices.IndexFunc(rest, func(r api.Rejection) bool { return r.Cause == refusal.Cause }); i >= 0 {
			rest[i].Count += refusal.Count
		} else {
			rejection.Detail = registry.OtherDetails
			rest = append(rest, rejection)
		}
	}
	return append(named, rest...)
}
