package history

import (
	"context"
	"fmt"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/seals"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Check lists the seals since a time of receipt for which an organization's history has not as many events as were sealed.
// Those cannot be summed again. With repair their days are marked as lost, so that every answer about them says that it is incomplete.
func Check(ctx context.Context, db *conn.Conn, organizationID string, since int64, repair bool) (found []ledger.Difference, err error) {
	marks, err := seals.Read(ctx, db)
	if err != nil || !marks.Any() {
		return nil, err
	}
	own := "organization_id = " + sqltext.Text(organizationID)
	where := sqltext.Conditions{own, "received_at > " + sqltext.Instant(since), "seal GLOBAL IN (" + marks.Standing(db) + ")"}
	var wrong []uint64
	var seal, stored, sealed uint64
	var receivedAt time.Time
	err = db.Each(ctx, fmt.Sprintf(`SELECT seal, any(received_at) AS at, sum(held), sum(noted) AS expected FROM (
			SELECT seal, received_at, events AS held, toUInt64(0) AS noted FROM %[1]s WHERE %[3]s
			UNION ALL SELECT seal, received_at, toUInt64(0), kept_events FROM %[2]s WHERE %[3]s)
		GROUP BY seal HAVING expected > 0 AND sum(held) != expected ORDER BY at`, db.Table("history"), db.Table("expired_days"), where),
		nil, []any{&seal, &receivedAt, &stored, &sealed}, func() error {
			wrong, found = append(wrong, seal), append(found, ledger.Difference{
				Kind: ledger.WrongHistory, Subject: "of the spans received on " + receivedAt.UTC().Format(time.DateOnly),
				Stored: fmt.Sprint("events=", stored), Expected: fmt.Sprint("events=", sealed),
			})
			return nil
		})
	if err != nil || !repair || len(wrong) == 0 {
		return found, err
	}
	return found, alter(ctx, db, "expired_days", fmt.Sprintf("UPDATE kept_events = 0 WHERE %s AND seal IN (%s)", own, sqltext.Numbers(wrong)))
}
