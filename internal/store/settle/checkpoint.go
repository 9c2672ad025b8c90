package settle

import (
	"context"
	"fmt"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/schema"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// Checkpoint is what a pass of settlement leaves behind. Each is true by itself, so that of passes
// which overlap any may win. Its times are in Unix nanoseconds.
type Checkpoint struct {
	// Horizon is the time of receipt up to which every event has its verdict.
	Horizon int64
	// step orders the checkpoints of one horizon.
	step uint64
	Slicing
}

// place tells checkpoints apart.
type place struct {
	horizon, firstVersion int64
	step                  uint64
}

func (c Checkpoint) place() place { return place{c.Horizon, c.firstVersion, c.step} }

// ReadCheckpoint gives the zero value where there is none yet.
func ReadCheckpoint(ctx context.Context, db *conn.Conn) (latest Checkpoint, err error) {
	var row Checkpoint
	var after, upTo, since []int64
	var format, latestFormat uint8
	// There are few, and ClickHouse takes longer to sort them than to send them.
	query := "SELECT toUnixTimestamp64Nano(horizon), step, first_version, sliced_to, pending_after, pending_up_to, pending_since, summary_format FROM " + db.Table("settlement")
	err = db.Each(ctx, query, nil, []any{&row.Horizon, &row.step, &row.firstVersion, &row.SlicedTo, &after, &upTo, &since, &format}, func() error {
		if row.Horizon > latest.Horizon || row.Horizon == latest.Horizon && row.step > latest.step {
			latest, latestFormat = row, format
			for i := range after {
				latest.Pending = append(latest.Pending, PendingSlice{summary.Slice{After: after[i], UpTo: upTo[i]}, since[i]})
			}
		}
		return nil
	})
	if latestFormat != summary.Format {
		// Those summaries lack some totals or names.
		latest.Slicing = Slicing{}
	}
	return latest, err
}

func writeCheckpoint(ctx context.Context, db *conn.Conn, next Checkpoint) error {
	var after, upTo, since []int64
	for _, p := range next.Pending {
		after, upTo, since = append(after, p.After), append(upTo, p.UpTo), append(since, p.since)
	}
	return db.Exec(ctx, fmt.Sprintf("INSERT INTO %s SELECT toUnixTimestamp(now()) %% %d, %s, now64(3), %d, %d, [%s], [%s], [%s], %d, %d",
		db.Table("settlement"), schema.SettlementSlots, sqltext.Instant(next.Horizon), next.firstVersion, next.SlicedTo,
		sqltext.Numbers(after), sqltext.Numbers(upTo), sqltext.Numbers(since), next.step, summary.Format))
}
