package migrate

import (
	"context"
	"fmt"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/horizon"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// This would otherwise show only later, as wrong totals.
const errOtherLayout conn.Mistake = "the tables were made for another layout: correct store::layout, or move the data to a new database"

// checkLayout holds the configured layout against the server and the tables that it has.
func (m *Migrator) checkLayout(ctx context.Context) error {
	if m.db.Layout != schema.Single {
		if _, err := m.db.ClusterAddresses(ctx); err != nil {
			return err
		}
	}
	var engine string
	err := m.db.Node().QueryRow(ctx, "SELECT any(engine) FROM system.tables WHERE database = ? AND name = 'schema_migrations'",
		[]any{m.db.Database}, &engine)
	if err == nil && engine != "" && (engine == "Distributed") != m.db.Distributed() {
		return fmt.Errorf("layout %s: %w", m.db.Layout, errOtherLayout)
	}
	return err
}

// checkGrants tries the rights that reading the schema's version has not shown. It changes nothing.
func (m *Migrator) checkGrants(ctx context.Context) error {
	err := m.db.Node().Exec(ctx, horizon.Query(m.db.Target), m.db.TrailPrefix())
	if err == nil {
		err = m.db.Node().Exec(ctx, "INSERT INTO "+m.db.Table("settlement")+" (slot) SELECT 0 WHERE false")
	}
	if conn.HasCode(err, conn.ErrAccessDenied) {
		return err
	}
	// Any other failure is the health check's to report: a full disk must not keep reads from starting.
	return nil
}
