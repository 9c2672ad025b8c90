package store

import (
	"context"
	"fmt"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

// AddActivity implements ledger.ActivityLog.
func (db *DB) AddActivity(ctx context.Context, uses []ledger.Use, refusals []ledger.Refusal) error {
	if err := db.ready(); err != nil || len(uses)+len(refusals) == 0 {
		return err
	}
	batch, err := db.conn.PrepareBatch(ctx, "INSERT INTO "+db.target.Table("credential_activity"))
	if err != nil {
		return unavailable(err)
	}
	defer batch.Close()
	for _, use := range uses {
		if err := batch.Append(use.OrganizationID, use.CredentialID, "", "", time.Unix(0, 0), uint64(0), use.LastAt); err != nil {
			return err
		}
	}
	for _, r := range refusals {
		if err := batch.Append(r.OrganizationID, r.CredentialID, r.Cause, r.Detail, r.LastAt.Truncate(time.Hour), r.Count, r.LastAt); err != nil {
			return err
		}
	}
	return unavailable(batch.Send())
}

// Uses implements ledger.ActivityLog.
func (db *DB) Uses(ctx context.Context, organizationID string) (uses []ledger.Use, err error) {
	use := ledger.Use{OrganizationID: organizationID}
	query := fmt.Sprintf("SELECT credential_id, max(last_at) FROM %s WHERE organization_id = %s AND cause = '' GROUP BY credential_id",
		db.target.Table("credential_activity"), text(organizationID))
	err = db.each(ctx, query, nil, []any{&use.CredentialID, &use.LastAt}, func() error {
		uses = append(uses, use)
		return nil
	})
	return uses, err
}

// Refusals implements ledger.ActivityLog.
func (db *DB) Refusals(ctx context.Context, organizationID string, since time.Time) (refusals []ledger.Refusal, err error) {
	r := ledger.Refusal{OrganizationID: organizationID}
	query := fmt.Sprintf(`SELECT credential_id, cause, detail, sum(refused), max(last_at) AS latest FROM %s
		WHERE organization_id = %s AND cause != '' AND hour >= %s
		GROUP BY credential_id, cause, detail ORDER BY latest DESC, credential_id, cause, detail`,
		db.target.Table("credential_activity"), text(organizationID), eventInstant(max(since.Truncate(time.Hour).UnixMilli(), 0)))
	err = db.each(ctx, query, nil, []any{&r.CredentialID, &r.Cause, &r.Detail, &r.Count, &r.LastAt}, func() error {
		refusals = append(refusals, r)
		return nil
	})
	return refusals, err
}
