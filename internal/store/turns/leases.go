// Package turns lets collectors take turns at sending: it stores who has a job, and how far a feed has got.
package turns

import (
	"context"
	"fmt"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Keeper implements ledger.Leases and ledger.FeedCursors.
type Keeper struct {
	db *conn.Conn
}

// New returns a Keeper.
func New(db *conn.Conn) *Keeper { return &Keeper{db} }

// HoldLease implements ledger.Leases. Each claimant writes and then reads, so of two at least one sees the other.
func (k *Keeper) HoldLease(ctx context.Context, lease ledger.Lease, duration time.Duration) (bool, error) {
	// Looking first keeps a latecomer from disturbing the holder's renewal.
	if free, err := k.unrivalled(ctx, lease); !free {
		return false, err
	}
	if err := k.write(ctx, lease, duration, false); err != nil {
		return false, err
	}
	free, err := k.unrivalled(ctx, lease)
	if err == nil && !free {
		err = k.ReleaseLease(ctx, lease)
	}
	return free, err
}

// ReleaseLease implements ledger.Leases.
func (k *Keeper) ReleaseLease(ctx context.Context, lease ledger.Lease) error {
	return k.write(ctx, lease, 0, true)
}

func (k *Keeper) write(ctx context.Context, lease ledger.Lease, duration time.Duration, released bool) error {
	return k.db.Exec(ctx, fmt.Sprintf("INSERT INTO %s SELECT %s, %s, %s, now64(3, 'UTC') + toIntervalMillisecond(%d), toUInt8(%t)", k.db.Table("leases"),
		sqltext.Text(lease.OrganizationID), sqltext.Text(lease.Job), sqltext.Text(lease.Holder), duration.Milliseconds(), released))
}

// unrivalled passes over a lease that ends far ahead, which a clock that stepped back has left.
func (k *Keeper) unrivalled(ctx context.Context, lease ledger.Lease) (bool, error) {
	var rivals uint64
	err := k.db.QueryRow(ctx, fmt.Sprintf(`SELECT count() FROM (SELECT holder FROM %s WHERE organization_id = %s AND job = %s AND holder != %s
		GROUP BY holder HAVING max(released) = 0 AND max(held_until) BETWEEN now64(3) AND now64(3) + INTERVAL 5 MINUTE)`,
		k.db.Table("leases"), sqltext.Text(lease.OrganizationID), sqltext.Text(lease.Job), sqltext.Text(lease.Holder)), nil, &rivals)
	return err == nil && rivals == 0, err
}
