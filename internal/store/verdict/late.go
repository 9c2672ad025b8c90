package verdict

import (
	"context"
	"fmt"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/seals"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// IsVeryLate selects the events whose own time is so long before their receipt that their relatives may be in the history.
// It leaves a day for a sender's clock.
const IsVeryLate = "event_time < received_at - INTERVAL 29 DAY"

// An event's trace and call, within its organization.
const (
	rememberedTrace = "bitXor(" + sqltext.TraceKey + ", xxHash64(organization_id))"
	rememberedCall  = "if(pair_key = 0, " + rememberedTrace + ", bitXor(pair_key, xxHash64(organization_id)))"
)

// RememberedKeys is the array of what expired_keys has for a sealed event.
const RememberedKeys = "[" + SpanKey + ", " + rememberedTrace + ", " + rememberedCall + "]"

// MarkVeryLate serves the events received in (after, horizon] whose relatives are sealed, and can no longer be judged with them.
// A retry is marked as one. Any other that has figures is doubted, as the history may hold the same ones.
func MarkVeryLate(ctx context.Context, db *conn.Conn, after, horizon int64) error {
	marks, err := seals.ReadLatest(ctx, db)
	if err != nil || !marks.Any() {
		return err
	}
	events := db.Table("event_store")
	late := sqltext.Conditions{sqltext.ReceivedBetween(after, horizon), IsVeryLate, marks.Unsealed()}.String()
	remembered := func(key string) string {
		return fmt.Sprintf("%[1]s GLOBAL IN (SELECT key FROM %[2]s WHERE %[3]s AND key GLOBAL IN (SELECT %[1]s FROM %[4]s WHERE %[5]s))",
			key, db.Table("expired_keys"), marks.Sealed(), events, late)
	}
	bereft := fmt.Sprintf("%s AND (%s OR %s)", late, remembered(rememberedTrace), remembered(rememberedCall))
	var found uint64
	if err := db.QueryRow(ctx, "SELECT count() FROM "+events+" WHERE "+bereft, nil, &found); err != nil || found == 0 {
		return err
	}
	err = db.Exec(ctx, fmt.Sprintf(`INSERT INTO %s (key, received_at, retention_days, scope, events, roles) SETTINGS parallel_distributed_insert_select = 0
		SELECT DISTINCT %s, received_at, retention_days, %s, 0, %d FROM %s WHERE %s`,
		db.Table("trace_index"), sqltext.TraceKey, sqltext.Scope, rows.Mutual|rows.Bereft, events, bereft))
	if err != nil {
		return err
	}
	// The pass that follows writes its verdicts with the horizon, and they must outrank these.
	version := horizon - 1
	if err := MarkRepeats(ctx, db, late+" AND NOT is_repeat AND "+remembered(SpanKey), version); err != nil {
		return err
	}
	return db.Exec(ctx, fmt.Sprintf(`INSERT INTO %[1]s SETTINGS parallel_distributed_insert_select = 0
		SELECT * REPLACE (greatest(%[2]d, version + 1) AS version, '%[3]s' AS doubt, if(tokens_left_out AND NOT has_cost, open_doubt, '%[3]s') AS open_doubt)
		FROM (SELECT * FROM %[1]s FINAL WHERE %[4]s AND NOT is_repeat AND doubt = '' AND (tokens_input + tokens_output > 0 OR has_cost))`,
		events, version, ledger.CostTwice, bereft))
}
