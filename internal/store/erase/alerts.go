package erase

import (
	"context"
	"fmt"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// eraseAlerts takes a person out of the alerts that name them, with those alerts' threads, and their links, which repeat the names.
func (er *Eraser) eraseAlerts(ctx context.Context, organizationID, user string) error {
	isPerson := fmt.Sprintf("(dimension IN ('%s', '%s') OR startsWith(dimension, 'tag:')) AND %s", ledger.ByUser, ledger.ByCustomer, sqltext.IsPerson("name", user))
	naming := fmt.Sprintf("organization_id = %s AND arrayExists((dimension, name) -> %s, dimensions, names)", sqltext.Text(organizationID), isPerson)
	var alerts uint64
	if err := er.db.QueryRow(ctx, "SELECT count() FROM "+er.db.Table("alerts")+" WHERE "+naming, nil, &alerts); err != nil || alerts == 0 {
		return err
	}
	return er.update(ctx, "alerts", fmt.Sprintf("names = arrayMap((dimension, name) -> if(dimension = '%s' OR %s, '%s', name), dimensions, names), link = '' WHERE %s",
		ledger.ByThread, isPerson, ledger.Erased, naming))
}
