package verdict

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/spanledger/spanledger/internal/store/backlog"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// strandsPerQuery keeps a query that lists them several times far below ClickHouse's limit on its size.
const strandsPerQuery = 20_000

// setAside marks the repeats of the strands that the pass did not judge, and puts those in the backlog.
// An entry comes last, as it says that the spans of a large trace have their keys.
func (p *pass) setAside(ctx context.Context) error {
	fresh := sqltext.ReceivedBetween(p.after, p.horizon)
	var entries []backlog.Entry
	for strands := range slices.Chunk(slices.Collect(maps.Keys(p.known)), strandsPerQuery) {
		among := related.StrandID + " IN (" + sqltext.Numbers(related.IDs(strands)) + ")"
		if err := p.markRepeats(ctx, among, SpanKey); err != nil {
			return err
		}
		if err := p.indexSpans(ctx, fresh+" AND "+among); err != nil {
			return err
		}
		for _, strand := range strands {
			entries = append(entries, *p.known[strand])
		}
	}
	for strands := range slices.Chunk(slices.Collect(maps.Keys(p.aside)), strandsPerQuery) {
		described, err := p.setAsideNew(ctx, strands)
		if err != nil {
			return err
		}
		entries = append(entries, described...)
	}
	for i := range entries {
		entries[i].Due = p.horizon
	}
	return backlog.Write(ctx, p.db, entries)
}

func (p *pass) setAsideNew(ctx context.Context, strands []related.Strand) ([]backlog.Entry, error) {
	ids := sqltext.Numbers(related.IDs(strands))
	if err := p.markRepeats(ctx, related.StrandID+" IN ("+ids+")", sqltext.TraceKey); err != nil {
		return nil, err
	}
	inserts, first := related.Inserts{}, p.after
	var large []related.Strand
	for _, strand := range strands {
		for _, receivedAt := range p.index.Own(strand).Inserts {
			inserts[receivedAt], first = struct{}{}, min(first, receivedAt-1)
		}
		if p.aside[strand].Large {
			large = append(large, strand)
		}
	}
	held := "(" + sqltext.ReceivedAtAny(inserts) + " OR " + sqltext.ReceivedBetween(p.after, p.horizon) + ")"
	if len(large) > 0 {
		if err := p.indexSpans(ctx, held+" AND "+related.StrandID+" IN ("+sqltext.Numbers(related.IDs(large))+")"); err != nil {
			return nil, err
		}
	}
	entries, err := backlog.Describe(ctx, p.db, related.NewKeys(p.db, first, p.horizon)+" AND "+held, ids)
	for i := range entries {
		known := p.aside[entries[i].Strand]
		entries[i].Large, entries[i].Closed, entries[i].Partners = known.Large, known.Closed, known.Partners
	}
	return entries, err
}

// SpanKey is the key in trace_index of a large trace's span. It finds a first delivery at a cost that does not grow with the trace.
const SpanKey = "bitXor(xxHash64(concat(trace_id, span_id)), " + sqltext.Scope + ")"

// MissedRepeats selects, of some events, the later deliveries that are not marked. key finds their first deliveries in trace_index.
func MissedRepeats(db *conn.Conn, events, key string) string {
	return fmt.Sprintf(`%[1]s AND NOT is_repeat AND (received_at, entry) GLOBAL NOT IN (
		SELECT min((received_at, entry)) FROM %[2]s
		WHERE (%[1]s OR received_at GLOBAL IN (SELECT received_at FROM %[3]s WHERE key GLOBAL IN (SELECT %[4]s FROM %[2]s WHERE %[1]s)))
			AND %[5]s GLOBAL IN (SELECT %[5]s FROM %[2]s WHERE %[1]s)
		GROUP BY organization_id, project_id, source_id, trace_id, span_id)`,
		"("+events+")", db.Table("event_store"), db.Table("trace_index"), key, SpanKey)
}

// MarkRepeats stores some events again as repeats, without their leaving ClickHouse.
func MarkRepeats(ctx context.Context, db *conn.Conn, where string, version int64) error {
	return db.Exec(ctx, fmt.Sprintf(`INSERT INTO %[1]s SETTINGS parallel_distributed_insert_select = 0
		SELECT * REPLACE (greatest(%[2]d, version + 1) AS version, true AS is_repeat) FROM (SELECT * FROM %[1]s FINAL WHERE %[3]s)`,
		db.Table("event_store"), version, where))
}

func (p *pass) markRepeats(ctx context.Context, among, key string) error {
	fresh := sqltext.ReceivedBetween(p.after, p.horizon) + " AND " + among
	return MarkRepeats(ctx, p.db, MissedRepeats(p.db, fresh, key), p.horizon)
}

// indexSpans leaves out repeats, so that no number of them makes a look-up slow.
func (p *pass) indexSpans(ctx context.Context, where string) error {
	return p.db.Exec(ctx, fmt.Sprintf(`INSERT INTO %s (key, received_at, retention_days, events) SETTINGS parallel_distributed_insert_select = 0
		SELECT %s, received_at, retention_days, 1 FROM %s FINAL WHERE %s AND NOT is_repeat`,
		p.db.Table("trace_index"), SpanKey, p.db.Table("event_store"), where))
}
