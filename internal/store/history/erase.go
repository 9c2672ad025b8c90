package history

import (
	"context"
	"fmt"
	"slices"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// rowsPerMutation keeps a mutation's text within a node of Keeper, of 1 MB.
const rowsPerMutation = 20_000

// personalRow is a row of history that names a person, as its user or else as its customer.
type personalRow struct {
	entry    uint64
	startsAt int64
	isUser   bool
}

// Erase takes a person's name out of the history, and leaves the totals to standIn. It returns the number of their events that are no longer stored.
// Call it after the person's events are erased: a seal that read them earlier then has its rows here, or is given up.
func Erase(ctx context.Context, db *conn.Conn, organizationID, user, standIn string) (events uint64, err error) {
	own := "organization_id = " + sqltext.Text(organizationID)
	// The first half is what the table's indexes serve.
	names := func(column string) string {
		return fmt.Sprintf("(lower(%s) IN (lower(%s), lower(%s)) AND %s)", column, sqltext.Text(user), sqltext.Text(ledger.Person(user)), sqltext.IsPerson(column, user))
	}
	// A stretch ends with an event, so its events are gone if that one is.
	onlyHere := fmt.Sprintf(`seal GLOBAL IN (SELECT argMin(seal, (written_at, seal)) FROM %[1]s GROUP BY retention_days, received_after)
		AND received_at GLOBAL NOT IN (SELECT received_at FROM %[2]s WHERE received_at GLOBAL IN (SELECT received_at FROM %[1]s))`,
		db.Table("seals"), db.Table("event_store"))
	var found []personalRow
	// One query for each column, as ClickHouse cannot be relied on to join two indexes by OR.
	for _, selection := range []string{names("attributed_actor"), names("customer") + " AND NOT " + names("attributed_actor")} {
		var row personalRow
		var count uint64
		query := fmt.Sprintf("SELECT entry, starts_at, toBool(%s), events * (%s) FROM %s WHERE %s AND %s",
			names("attributed_actor"), onlyHere, db.Table("history"), own, selection)
		err := db.Each(ctx, query, nil, []any{&row.entry, &row.startsAt, &row.isUser, &count}, func() error {
			found, events = append(found, row), events+count
			return nil
		})
		if err != nil {
			return 0, err
		}
	}
	for some := range slices.Chunk(found, rowsPerMutation) {
		// No row has the entry 0.
		all, asUser, days := []uint64{}, []uint64{0}, []int64{}
		for _, row := range some {
			if all, days = append(all, row.entry), append(days, row.startsAt); row.isUser {
				asUser = append(asUser, row.entry)
			}
		}
		slices.Sort(days)
		// A mutation's text is kept on disk, so it names rows and never the person.
		err := alter(ctx, db, "history", fmt.Sprintf(
			"UPDATE attributed_actor = if(entry IN (%s), %s, attributed_actor), customer = '', tags = map() WHERE %s AND starts_at IN (%s) AND entry IN (%s)",
			sqltext.Numbers(asUser), sqltext.Text(standIn), own, sqltext.Numbers(slices.Compact(days)), sqltext.Numbers(all)))
		if err != nil {
			return 0, err
		}
	}
	return events, nil
}
