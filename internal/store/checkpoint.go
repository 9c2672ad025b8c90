package store

import (
	"context"
	"fmt"
)

// settlementSlots is how many checkpoints the settlement table keeps.
const settlementSlots = 16

// checkpoint is what a pass of settlement leaves behind. Each is true by itself, so that of passes
// which overlap any may win. Its times are in Unix nanoseconds.
type checkpoint struct {
	// horizon is the time of receipt up to which every event has its verdict.
	horizon int64
	slicing
}

// readCheckpoint gives the zero value where there is none yet.
func (db *DB) readCheckpoint(ctx context.Context) (latest checkpoint, err error) {
	var row checkpoint
	var after, upTo, since []int64
	// There are few, and ClickHouse takes longer to sort them than to send them.
	query := "SELECT toUnixTimestamp64Nano(horizon), first_version, sliced_to, pending_after, pending_up_to, pending_since FROM " + db.target.Table("settlement")
	err = db.each(ctx, query, nil, []any{&row.horizon, &row.firstVersion, &row.slicedTo, &after, &upTo, &since}, func() error {
		if row.horizon > latest.horizon {
			latest = row
			for i := range after {
				latest.pending = append(latest.pending, pendingSlice{slice{after[i], upTo[i]}, since[i]})
			}
		}
		return nil
	})
	return latest, err
}

func (db *DB) writeCheckpoint(ctx context.Context, next checkpoint) error {
	var after, upTo, since []int64
	for _, p := range next.pending {
		after, upTo, since = append(after, p.after), append(upTo, p.upTo), append(since, p.since)
	}
	return db.exec(ctx, fmt.Sprintf("INSERT INTO %s SELECT toUnixTimestamp(now()) %% %d, %s, now64(3), %d, %d, [%s], [%s], [%s]",
		db.target.Table("settlement"), settlementSlots, instant(next.horizon), next.firstVersion, next.slicedTo,
		numbers(after), numbers(upTo), numbers(since)))
}
