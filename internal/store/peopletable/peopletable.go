// Package peopletable stores the editions of each organization's directory.
package peopletable

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

const table = "people"

// Editions implements ledger.DirectoryStore.
type Editions struct {
	db *conn.Conn
}

// New returns the Editions.
func New(db *conn.Conn) *Editions { return &Editions{db} }

// StoreEdition implements ledger.DirectoryStore.
func (e *Editions) StoreEdition(ctx context.Context, organizationID string, edition ledger.Edition, people *ledger.People) error {
	profiles, err := json.Marshal(people.Profiles())
	if err != nil {
		return err
	}
	return e.db.InsertRows(ctx, table, [][]any{{organizationID, edition.Number, edition.ID, string(profiles)}})
}

// ReadEdition implements ledger.DirectoryStore.
func (e *Editions) ReadEdition(ctx context.Context, organizationID string, edition ledger.Edition) (people *ledger.People, err error) {
	var stored string
	query := fmt.Sprintf("SELECT profiles FROM %s WHERE organization_id = %s AND edition = %d AND id = %s LIMIT 1",
		e.db.Table(table), sqltext.Text(organizationID), edition.Number, sqltext.Text(edition.ID))
	err = e.db.Each(ctx, query, nil, []any{&stored}, func() error {
		var profiles []ledger.Profile
		if err := json.Unmarshal([]byte(stored), &profiles); err != nil {
			return fmt.Errorf("edition %s of the directory is damaged: %w", edition.ID, err)
		}
		people = ledger.NewPeople(profiles)
		return nil
	})
	return people, err
}

// DropEditions implements ledger.DirectoryStore. It returns when every node has rewritten its parts.
func (e *Editions) DropEditions(ctx context.Context, organizationID string, before uint64) error {
	ctx = clickhouse.Context(ctx, clickhouse.WithSettings(clickhouse.Settings{"mutations_sync": 2}))
	return conn.Unavailable(e.db.WithNodes(ctx, func(nodes conn.Nodes) error {
		return nodes.Exec(ctx, fmt.Sprintf("ALTER TABLE %s%s DELETE WHERE organization_id = %s AND edition < %d",
			e.db.Local(table), e.db.OnCluster(), sqltext.Text(organizationID), before))
	}))
}
