package settle

import (
	"context"
	"fmt"

	"github.com/spanledger/spanledger/internal/store/backlog"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/verdict"
)

// round judges as many entries of one scope as fit, and moves those to the front.
// It gives up if wanted ends while it reads. From its first write on it heeds only ctx, so that the summaries learn of what it wrote.
func (st *Settler) round(ctx, wanted context.Context, entries []backlog.Entry, allowance uint64) (judged int, err error) {
	request := related.Request{
		Index: related.Index{}, Allowance: related.Allowance{entries[0].Scope: allowance}, Force: allowance == HeavyRound && len(entries) == 1,
	}
	since := entries[0].Judged
	for _, entry := range entries {
		request.Seeds, request.Horizon, since = append(request.Seeds, entry.Strand), max(request.Horizon, entry.Due), min(since, entry.Judged)
	}
	if request.Crowded, err = backlog.Crowded(wanted, st.db); err != nil {
		return 0, err
	}
	var judge verdict.Judge
	if err := judge.Hear(wanted, st.db, request); err != nil {
		return 0, err
	}
	revised := related.Inserts{}
	if err := judge.Store(ctx, st.db, since, revised); err != nil {
		return 0, err
	}
	var closed []uint64
	for _, seed := range judge.Seeds {
		if seed.Outcome == related.TooLarge {
			closed = append(closed, seed.Key)
		}
	}
	if len(closed) > 0 {
		if err := st.findUntold(ctx, entries[0].OrganizationID, closed, since, revised); err != nil {
			return 0, err
		}
	}
	noticed, err := Reopen(ctx, st.db, revised)
	if err != nil {
		return 0, err
	}
	for i, seed := range judge.Seeds {
		if seed.Outcome == related.Deferred {
			continue
		}
		e := &entries[i]
		e.Judged, e.Noticed, e.Closed, e.Partners = request.Horizon, noticed, seed.Outcome == related.TooLarge, seed.Partners
		if seed.Outcome == related.Unpaired {
			e.Unpaired = e.Judged
		}
		entries[judged], entries[i] = entries[i], entries[judged]
		judged++
	}
	return judged, backlog.Write(ctx, st.db, entries[:judged])
}

// findUntold adds the inserts that a round of some traces may have rewritten before it died. The next round finds those among
// the rows that it reads, but one that closes a trace reads none. They may be of other traces, which have copies of its calls.
func (st *Settler) findUntold(ctx context.Context, organizationID string, traceKeys []uint64, since int64, into related.Inserts) error {
	var receivedAt int64
	return st.db.Each(ctx, fmt.Sprintf(`SELECT DISTINCT toUnixTimestamp64Nano(received_at) FROM %s
		PREWHERE version > greatest(%d, (SELECT toUnixTimestamp64Nano(min(received_at)) - 1 FROM %s WHERE key IN (%s)))
		WHERE organization_id = %s AND NOT is_repeat`,
		st.db.Table("event_store"), since, st.db.Table("trace_index"), sqltext.Numbers(traceKeys), sqltext.Text(organizationID)),
		nil, []any{&receivedAt}, func() error {
			into.Add(receivedAt)
			return nil
		})
}
