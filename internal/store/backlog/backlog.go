// Package backlog keeps the traces that are too large, or too many, for the pass of settlement that met them.
package backlog

import (
	"context"
	"fmt"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Entry is a row of the table, whose migration explains the fields. Writing one can only raise what is stored.
type Entry struct {
	related.Strand
	OrganizationID, ProjectID, SourceID string
	TraceID                             pcommon.TraceID
	FirstTime, LastTime                 int64
	ReceivedAt                          time.Time
	RetentionDays                       uint16

	Due, Judged, Unpaired, Noticed int64
	Large, Closed, IsCall          bool
	Partners                       []ledger.Scope
}

// Waiting reports whether spans up to a horizon are still to be judged.
func (e *Entry) Waiting(horizon int64) bool { return !e.Closed && e.Judged < min(e.Due, horizon) }

// Conditions on entries.
const (
	IsWaiting = "(NOT closed AND judged < due)"
	// IsFlawed is for those that will not be judged in full.
	IsFlawed = "(closed OR unpaired = judged AND judged > 0)"
)

// SetAside is a query of the IDs of the strands that a pass must not look up, as they may be of any size.
func SetAside(db *conn.Conn) string {
	return "SELECT bitXor(key, scope) FROM " + db.Table("backlog") + " WHERE large OR is_call"
}

// Describe makes an entry for each strand of some events. from is as related.NewKeys.
func Describe(ctx context.Context, db *conn.Conn, from, strandIDs string) (entries []Entry, err error) {
	var e Entry
	var traceID string
	err = db.Each(ctx, fmt.Sprintf(`SELECT key, %[1]s AS scope, any(organization_id), any(project_id), any(source_id), any(trace_id),
			min(reinterpretAsInt64(event_time)), max(reinterpretAsInt64(event_time)), max(received_at), max(retention_days), toBool(any(key != %[2]s))
		FROM %[3]s AND bitXor(key, scope) GLOBAL IN (%[4]s) GROUP BY key, scope`, sqltext.Scope, sqltext.TraceKey, from, strandIDs),
		nil, []any{&e.Key, (*uint64)(&e.Scope), &e.OrganizationID, &e.ProjectID, &e.SourceID, &traceID, &e.FirstTime, &e.LastTime, &e.ReceivedAt, &e.RetentionDays, &e.IsCall},
		func() error {
			copy(e.TraceID[:], traceID)
			entries = append(entries, e)
			return nil
		})
	return entries, err
}

// Write stores entries.
func Write(ctx context.Context, db *conn.Conn, entries []Entry) error {
	flag := map[bool]uint8{true: 1}
	rows := make([][]any, len(entries))
	for i, e := range entries {
		partners := make([]uint64, len(e.Partners))
		for i, partner := range e.Partners {
			partners[i] = uint64(partner)
		}
		rows[i] = []any{
			e.OrganizationID, uint64(e.Scope), e.Key, e.ProjectID, e.SourceID, string(e.TraceID[:]), e.FirstTime, e.LastTime, e.ReceivedAt, e.RetentionDays,
			e.Due, e.Judged, e.Unpaired, e.Noticed, flag[e.Large], flag[e.Closed], flag[e.IsCall], partners,
		}
	}
	return db.InsertRows(ctx, "backlog", rows)
}

// perScope bounds what Read returns of one project or source, so that the others are seen.
const perScope = 5_000

// Read returns entries that meet some conditions, those that are closed first and then the longest due, and how many there are in all.
func Read(ctx context.Context, db *conn.Conn, where sqltext.Conditions) (entries []Entry, total uint64, err error) {
	var e Entry
	var traceID string
	var partners []uint64
	err = db.Each(ctx, fmt.Sprintf(`SELECT count() OVER (), key, scope, organization_id, project_id, source_id, trace_id, first_time, last_time,
			toDateTime64(received_at, 9, 'UTC'), retention_days, due, judged, unpaired, noticed, toBool(large), toBool(closed), toBool(is_call), partners
		FROM %s FINAL WHERE %s ORDER BY closed DESC, %s DESC, due, key LIMIT %d BY scope`, db.Table("backlog"), where, IsWaiting, perScope),
		nil, []any{
			&total, &e.Key, (*uint64)(&e.Scope), &e.OrganizationID, &e.ProjectID, &e.SourceID, &traceID, &e.FirstTime, &e.LastTime,
			&e.ReceivedAt, &e.RetentionDays, &e.Due, &e.Judged, &e.Unpaired, &e.Noticed, &e.Large, &e.Closed, &e.IsCall, &partners,
		}, func() error {
			copy(e.TraceID[:], traceID)
			e.Partners = nil
			for _, partner := range partners {
				e.Partners = append(e.Partners, ledger.Scope(partner))
			}
			entries = append(entries, e)
			return nil
		})
	return entries, total, err
}

// Crowded returns the pair keys that are closed.
func Crowded(ctx context.Context, db *conn.Conn) (map[related.Strand]bool, error) {
	crowded := map[related.Strand]bool{}
	var s related.Strand
	err := db.Each(ctx, "SELECT key, scope FROM "+db.Table("backlog")+" WHERE is_call", nil, []any{&s.Key, (*uint64)(&s.Scope)}, func() error {
		crowded[s] = true
		return nil
	})
	return crowded, err
}
