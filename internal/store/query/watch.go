package query

import (
	"context"
	"encoding/hex"
	"fmt"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

const (
	// runThread and runTrace together tell a conversation, or a trace that is in none.
	runThread = "if(thread != '', thread, inherited_thread)"
	runTrace  = "if(" + runThread + " = '', trace_id, toFixedString('', 16))"
	runHash   = "cityHash64(" + runThread + ", " + runTrace + ")"
	// runBuckets bounds the memory of a search for runaways, whatever the number of traces.
	runBuckets  = 1 << 20
	maxRunaways = 1_000

	// revisionReach is how old an event may be for Arrivals to notice its new verdict.
	revisionReach = time.Hour
)

// Horizon implements ledger.Watcher.
func (r *Reader) Horizon(ctx context.Context) (time.Time, error) {
	horizon, err := r.settler.SeenHorizon(ctx)
	return time.Unix(0, horizon), err
}

// Arrivals implements ledger.Watcher. It counts every figure of every version, which is cheap and never too little.
func (r *Reader) Arrivals(ctx context.Context, organizationIDs []string, after time.Time, wait time.Duration) (ledger.Arrivals, error) {
	view, err := r.settler.CatchUp(ctx, "")
	// Past the horizon nothing is stored yet, so stopping there loses nothing.
	arrivals := ledger.Arrivals{UpTo: time.Unix(0, max(min(view.Clear-int64(wait), view.Horizon), 1)), Growth: map[string]ledger.Growth{}}
	if err != nil || after.IsZero() || len(organizationIDs) == 0 {
		return arrivals, err
	}
	ids := make([]string, len(organizationIDs))
	for i, id := range organizationIDs {
		ids[i] = sqltext.Text(id)
	}
	query := fmt.Sprintf(`SELECT toString(organization_id), sum(spend), max(spend), max(calls), min(earliest) FROM (
			SELECT organization_id, sum(toFloat64(cost_nanos + estimate_nanos + booked_cost_nanos + booked_estimate_nanos)) / 1e9 AS spend,
				countIf(counts_as = 1) AS calls, min(%s) AS earliest
			FROM %s WHERE %s AND (received_at > %s OR version >= %d) AND organization_id IN (%s) GROUP BY organization_id, %s
		) GROUP BY organization_id`,
		summary.EventMillis, r.db.Table("event_store"), sqltext.ReceivedBetween(after.Add(-revisionReach).UnixNano(), arrivals.UpTo.UnixNano()),
		sqltext.Instant(after.UnixNano()), after.UnixNano(), strings.Join(ids, ", "), runHash)
	var id string
	var growth ledger.Growth
	var earliest int64
	return arrivals, r.db.Each(ctx, query, nil, []any{&id, &growth.Spend, &growth.RunSpend, &growth.RunCalls, &earliest}, func() error {
		growth.Earliest = time.UnixMilli(earliest)
		arrivals.Growth[id] = growth
		return nil
	})
}

// Runaways implements ledger.Watcher. It adds up buckets of runs first, as most often none of those is half-way.
func (r *Reader) Runaways(ctx context.Context, query ledger.RunawayQuery) ([]ledger.Runaway, ledger.Standing, error) {
	events, err := r.liveEvents(ctx, query.Filter)
	if err != nil {
		return nil, ledger.Standing{}, err
	}
	spend := fmt.Sprintf("(sum(%s) + sum(%s))", summary.Term("cost_usd"), summary.Term("estimated_cost_usd"))
	calls, shares := "countIf("+summary.Term("model_calls")+")", []string{"toFloat64(0)"}
	if query.Spend.IsPositive() {
		shares = append(shares, fmt.Sprintf("toFloat64(%s) / %s", spend, query.Spend))
	}
	if query.Calls > 0 {
		shares = append(shares, fmt.Sprintf("%s / %d", calls, query.Calls))
	}
	share := "greatest(" + strings.Join(shares, ", ") + ")"
	halfWay := fmt.Sprintf(" HAVING %[1]s >= 0.5 ORDER BY %[1]s DESC LIMIT %[2]d", share, maxRunaways)
	where, bucket := filterConditions(query.Filter), fmt.Sprintf("toUInt64(%s %% %d)", runHash, runBuckets)

	var one uint64
	var buckets []uint64
	err = r.db.Each(ctx, withMillis+"SELECT "+bucket+" AS bucket"+events.from(where)+" GROUP BY bucket"+halfWay, nil, []any{&one}, func() error {
		buckets = append(buckets, one)
		return nil
	})
	if err != nil || len(buckets) == 0 {
		return nil, events.Standing, err
	}
	only := func(column string) string {
		return fmt.Sprintf("if(min(%[1]s) = max(%[1]s), toString(min(%[1]s)), '')", column)
	}
	var runs []ledger.Runaway
	var run ledger.Runaway
	var traceID string
	err = r.db.Each(ctx, withMillis+fmt.Sprintf("SELECT %s AS run_thread, %s, %s, %s, %s, %s, %s%s GROUP BY run_thread, %s%s",
		runThread, only("hex(trace_id)"), only("project_id"), only("source_id"), spend, calls, share,
		events.from(append(where, bucket+" IN ("+sqltext.Numbers(buckets)+")")), runTrace, halfWay),
		nil, []any{&run.Thread, &traceID, &run.ProjectID, &run.SourceID, &run.Spend.Decimal, &run.Calls, &run.Share}, func() error {
			clear(run.TraceID[:])
			_, err := hex.Decode(run.TraceID[:], []byte(traceID))
			runs = append(runs, run)
			return err
		})
	return runs, events.Standing, err
}

// ModelsReceived implements ledger.Watcher.
func (r *Reader) ModelsReceived(ctx context.Context, filter ledger.Filter, after time.Time) (models []string, err error) {
	events, err := r.liveEvents(ctx, filter)
	if err != nil {
		return nil, err
	}
	where := append(filterConditions(filter), "received_at > "+sqltext.Instant(after.UnixNano()), summary.Term("model_calls"), "target != ''")
	var model string
	err = r.db.Each(ctx, withMillis+"SELECT DISTINCT toString(target)"+events.from(where)+" LIMIT 10000", nil, []any{&model}, func() error {
		models = append(models, model)
		return nil
	})
	return models, err
}

// HoursReceived implements ledger.Watcher. No slice crosses the end of an hour.
func (r *Reader) HoursReceived(ctx context.Context, organizationID, sourceID string, since time.Time) (hours []time.Time, err error) {
	where := append(sqltext.InScope(ledger.Filter{OrganizationID: organizationID, SourceID: sourceID}),
		"kind = '"+summary.Sent.ID+"'", "received_at > "+sqltext.Instant(since.UnixNano()))
	var hour int64
	err = r.db.Each(ctx, fmt.Sprintf("SELECT DISTINCT toInt64(intDiv(toUnixTimestamp64Nano(received_at), %d)) AS received FROM %s WHERE %s ORDER BY received",
		time.Hour, r.db.Table("summaries"), where), nil, []any{&hour}, func() error {
		hours = append(hours, time.Unix(0, hour*int64(time.Hour)))
		return nil
	})
	return hours, err
}
