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
	if err != nil {
		return err
	}
	if m.db.Layout != schema.Single {
		return m.checkFit(ctx, nil)
	}
	return m.db.WithSamples(samplesPerHost, func(samples conn.Nodes) error { return m.checkFit(ctx, distinctServers(ctx, samples)) })
}

// checkFit refuses to begin a database in a layout that the servers do not suit. One that is in use has to go on.
func (m *Migrator) checkFit(ctx context.Context, servers conn.Nodes) error {
	found, err := m.survey(ctx, servers)
	if err != nil {
		return err
	}
	fault, remedy := found.misfit(m.db.Layout)
	if fault == "" {
		return nil
	}
	switch inUse, err := m.inUse(ctx, append(servers, m.db.Node())); {
	case err != nil:
		return err
	case !inUse:
		return conn.Mistake(fmt.Sprintf("layout %s: %s, so totals could be wrong: %s", m.db.Layout, fault, remedy))
	}
	m.warn(fmt.Sprintf("Layout %s does not suit this ClickHouse: %s. Totals may be wrong, and exports may lack events. To mend it, %s. "+
		`docs/scaling.md has the steps for a database in use, under "A layout that does not fit"`, m.db.Layout, fault, remedy))
	return nil
}

func (m *Migrator) warnOfConfig() {
	if m.db.Replicates() || m.db.Layout == schema.Cloud {
		m.warn(fmt.Sprintf("Layout %s follows ClickHouse's manual, but has never been run on the servers that it is for. "+
			"docs/scaling.md says how to test it on yours", m.db.Layout))
	}
	for _, name := range m.db.OverruledSettings() {
		m.warn(fmt.Sprintf("The DSN's %s is ignored: the store's promises rest on its own value", name))
	}
}

func (m *Migrator) warn(message string) {
	if !m.warned[message] {
		m.warned[message] = true
		m.logger.Warn(message)
	}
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
