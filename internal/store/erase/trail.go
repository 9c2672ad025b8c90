package erase

import (
	"context"
	"fmt"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// eraseTrail takes a person out of the trail's records that are about them.
func (er *Eraser) eraseTrail(ctx context.Context, organizationID, user string) error {
	isPerson := sqltext.IsPerson("name", user)
	about := fmt.Sprintf("organization_id = %s AND arrayExists(name -> %s, persons)", sqltext.Text(organizationID), isPerson)
	var records uint64
	if err := er.db.QueryRow(ctx, "SELECT count() FROM "+er.db.Table("trail_log")+" WHERE "+about, nil, &records); err != nil || records == 0 {
		return err
	}
	return er.update(ctx, "trail_log", fmt.Sprintf("persons = arrayMap(name -> if(%s, '%s', name), persons) WHERE %s", isPerson, ledger.Erased, about))
}
