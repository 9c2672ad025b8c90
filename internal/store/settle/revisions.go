package settle

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// insertsPerRevision keeps a query far below ClickHouse's limit on its size.
const insertsPerRevision = 100_000

// Reopen has the slices of some inserts summed again, after their events were changed outside a pass.
// It returns a time of receipt: that has been arranged once the checkpoint has come as far.
func Reopen(ctx context.Context, db *conn.Conn, inserts related.Inserts) (noticed int64, err error) {
	for some := range slices.Chunk(slices.Sorted(maps.Keys(inserts)), insertsPerRevision) {
		if err := db.AppendToTrail(ctx, "revisions", "["+sqltext.Numbers(some)+"], false"); err != nil {
			return 0, err
		}
	}
	if len(inserts) > 0 {
		err = db.QueryRow(ctx, "SELECT toUnixTimestamp64Nano(max(received_at)) FROM "+db.Table("revisions"), nil, &noticed)
	}
	return noticed, err
}

// ReopenAll disowns every summary. Reports read the events until they have been made again.
func ReopenAll(ctx context.Context, db *conn.Conn) error {
	return db.AppendToTrail(ctx, "revisions", "[], true")
}

func readRevisions(ctx context.Context, db *conn.Conn, after, upTo int64, into related.Inserts) (everything bool, err error) {
	var inserts []int64
	var all bool
	query := fmt.Sprintf("SELECT inserts, everything FROM %s WHERE %s", db.Table("revisions"), sqltext.ReceivedBetween(after, upTo))
	err = db.Each(ctx, query, nil, []any{&inserts, &all}, func() error {
		into.Add(inserts...)
		everything = everything || all
		return nil
	})
	return everything, err
}
