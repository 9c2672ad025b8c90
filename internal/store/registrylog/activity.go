package registrylog

import (
	"context"
	"fmt"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// AddActivity implements ledger.ActivityLog.
func (l *Log) AddActivity(ctx context.Context, uses []ledger.Use, refusals []ledger.Refusal) error {
	var rows [][]any
	for _, use := range uses {
		rows = append(rows, []any{use.OrganizationID, use.CredentialID, "", "", time.Unix(0, 0), uint64(0), use.LastAt})
	}
	for _, r := range refusals {
		rows = append(rows, []any{r.OrganizationID, r.CredentialID, r.Cause, r.Detail, r.LastAt.Truncate(time.Hour), r.Count, r.LastAt})
	}
	return l.db.InsertRows(ctx, "credential_activity", rows)
}

// Uses implements ledger.ActivityLog.
func (l *Log) Uses(ctx context.Context, organizationID string) (uses []ledger.Use, err error) {
	use := ledger.Use{OrganizationID: organizationID}
	query := fmt.Sprintf("SELECT credential_id, max(last_at) FROM %s WHERE organization_id = %s AND cause = '' GROUP BY credential_id",
		l.db.Table("credential_activity"), sqltext.Text(organizationID))
	err = l.db.Each(ctx, query, nil, []any{&use.CredentialID, &use.LastAt}, func() error {
		uses = append(uses, use)
		return nil
	})
	return uses, err
}

// Refusals implements ledger.ActivityLog.
func (l *Log) Refusals(ctx context.Context, organizationID string, since time.Time) (refusals []ledger.Refusal, err error) {
	r := ledger.Refusal{OrganizationID: organizationID}
	query := fmt.Sprintf(`SELECT credential_id, cause, detail, sum(refused), max(last_at) AS latest FROM %s
		WHERE organization_id = %s AND cause != '' AND hour >= %s
		GROUP BY credential_id, cause, detail ORDER BY latest DESC, credential_id, cause, detail`,
		l.db.Table("credential_activity"), sqltext.Text(organizationID), sqltext.EventInstant(max(since.Truncate(time.Hour).UnixMilli(), 0)))
	err = l.db.Each(ctx, query, nil, []any{&r.CredentialID, &r.Cause, &r.Detail, &r.Count, &r.LastAt}, func() error {
		refusals = append(refusals, r)
		return nil
	})
	return refusals, err
}
