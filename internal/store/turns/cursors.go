package turns

import (
	"context"
	"fmt"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// FeedCursor implements ledger.FeedCursors.
func (k *Keeper) FeedCursor(ctx context.Context, organizationID, feed string) (ledger.Position, error) {
	var cursor string
	query := fmt.Sprintf("SELECT max(toString(cursor)) FROM %s WHERE organization_id = %s AND feed = %s",
		k.db.Table("feed_cursors"), sqltext.Text(organizationID), sqltext.Text(feed))
	if err := k.db.QueryRow(ctx, query, nil, &cursor); err != nil {
		return ledger.Position{}, err
	}
	return ledger.ParsePosition(cursor)
}

// AdvanceFeed implements ledger.FeedCursors.
func (k *Keeper) AdvanceFeed(ctx context.Context, organizationID, feed string, to ledger.Position) error {
	return k.db.InsertRows(ctx, "feed_cursors", [][]any{{organizationID, feed, to.String()}})
}
