package tagbound

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// Gaps implements ledger.TagReader.
type Gaps struct{ db *conn.Conn }

// NewGaps returns a Gaps.
func NewGaps(db *conn.Conn) *Gaps { return &Gaps{db} }

// TagGaps implements ledger.TagReader.
func (g *Gaps) TagGaps(ctx context.Context, filter ledger.Filter, key string, declared time.Time) (gaps ledger.TagGaps, err error) {
	since, until := int64(0), int64(math.MaxInt64)
	if !filter.Since.IsZero() {
		since = filter.Since.UnixMilli()
	}
	if !filter.Until.IsZero() {
		until = filter.Until.UnixMilli()
	}
	own := sqltext.InScope(ledger.Filter{OrganizationID: filter.OrganizationID, ProjectID: filter.ProjectID, SourceID: filter.SourceID, Origin: filter.Origin})
	exists := func(table, where string) string {
		return fmt.Sprintf("toBool(assumeNotNull((SELECT count() FROM (SELECT 1 FROM %s WHERE %s LIMIT 1))))", g.db.Table(table), where)
	}
	// The history knows only the day of receipt, by its end.
	query := fmt.Sprintf("SELECT %s OR %s, %s",
		exists("event_store", fmt.Sprintf("%s AND received_at < %s AND %s BETWEEN %d AND %d", own, sqltext.Instant(declared.UnixNano()), summary.EventMillis, since, until-1)),
		exists("history", fmt.Sprintf("%s AND received_at < %s AND ends_at > %d AND starts_at < %d AND %s = ''",
			own, sqltext.Instant(declared.Add(24*time.Hour).UnixNano()), since, until, sqltext.Tag(key))),
		exists("tag_values", fmt.Sprintf("organization_id = %s AND tag = %s AND value_hash = %d", sqltext.Text(filter.OrganizationID), sqltext.Text(key), turnedAway)))
	err = g.db.QueryRow(ctx, query, nil, &gaps.Undeclared, &gaps.EverOver)
	return gaps, err
}
