package query

import (
	"context"
	"fmt"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// maxLatencyModels bounds the answer where a sender makes up a model's name for each call.
const maxLatencyModels = 1_000

// Latency implements ledger.ActivityReader.
func (r *Reader) Latency(ctx context.Context, filter ledger.Filter) (ledger.Latency, error) {
	events, err := r.liveEvents(ctx, filter)
	if err != nil {
		return ledger.Latency{}, err
	}
	// Of a call's copies, the one that tells of its failure may not be the one that counts as the call.
	isCall := summary.Term("model_calls")
	isError := fmt.Sprintf("(%s AND (%s OR call_kind = %d))", eventErrors, isCall, ledger.ModelCall)
	query := withMillis + fmt.Sprintf(`SELECT target, countIf(%[1]s) AS calls, least(countIf(%[2]s), calls), countIf(%[1]s AND duration_ns > 0),
			quantilesExactIf(0.5, 0.95)(toUInt32(least(intDiv(duration_ns, 1000000), 0xFFFFFFFF)), %[1]s AND duration_ns > 0), count() OVER ()
		%[3]s GROUP BY target HAVING calls > 0 ORDER BY calls DESC, target LIMIT %[4]d`,
		isCall, isError, events.from(append(filterConditions(filter), "("+isCall+" OR "+isError+")")), maxLatencyModels)
	var latency ledger.Latency
	var model ledger.ModelLatency
	var millis []uint32
	var models uint64
	err = r.db.Each(ctx, query, nil, []any{&model.Model, &model.Calls, &model.Errors, &model.TimedCalls, &millis, &models}, func() error {
		model.P50, model.P95 = time.Duration(millis[0])*time.Millisecond, time.Duration(millis[1])*time.Millisecond
		latency.Models = append(latency.Models, model)
		return nil
	})
	if err == nil {
		latency.Standing, err = r.standingOfSpans(ctx, events, filter)
	}
	latency.MoreModels = models - uint64(len(latency.Models))
	return latency, err
}
