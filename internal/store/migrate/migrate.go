// Package migrate checks a server against the configured layout, and applies package schema's migrations to it.
package migrate

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/ClickHouse/ch-go/proto"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/beat"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/schema"
)

const migrateTimeout = 5 * time.Minute

const (
	errNewerSchema conn.Mistake = "the schema is newer than this collector: upgrade the collector"
	errOlderSchema conn.Mistake = "the schema is missing or old, and store::migrate is off: apply the output of `spanledger schema`"
)

// Migrator prepares one store.
type Migrator struct {
	db *conn.Conn
	// mayChange lets it create and upgrade the schema. Without it, an old schema is an error.
	mayChange bool
	logger    *zap.Logger
	// warned holds the warnings given, since Prepare is tried again and again.
	warned map[string]bool
}

// New returns a Migrator.
func New(db *conn.Conn, mayChange bool, logger *zap.Logger) *Migrator {
	return &Migrator{db: db, mayChange: mayChange, logger: logger, warned: map[string]bool{}}
}

// Prepare checks the server and brings the schema up to date. The connection serves others only once it has succeeded.
func (m *Migrator) Prepare(ctx context.Context) error {
	m.warnOfConfig()
	err := m.db.Negotiate(ctx)
	if err == nil {
		err = m.ensureSchemaWatched(ctx)
	}
	m.db.SetUnprepared(err)
	return err
}

// ensureSchemaWatched gives a migration minutes, but only while the server answers.
func (m *Migrator) ensureSchemaWatched(ctx context.Context) error {
	var watch sync.WaitGroup
	defer watch.Wait()
	ctx, cancel := context.WithTimeout(ctx, migrateTimeout)
	defer cancel()
	watch.Go(func() { beat.Every(ctx, time.Second, func() { _ = m.db.Probe(ctx, "SELECT 1") }) })
	if err := m.ensureSchema(ctx); err != nil {
		return err
	}
	return m.checkGrants(ctx)
}

func (m *Migrator) ensureSchema(ctx context.Context) error {
	migrations, err := schema.Migrations(m.db.Target)
	if err != nil {
		return err
	}
	if err := m.checkLayout(ctx); err != nil {
		return err
	}
	current, err := m.schemaVersion(ctx)
	latest := migrations[len(migrations)-1].Version
	switch {
	case err != nil:
		return err
	case current > latest:
		return fmt.Errorf("%w (found version %d, knows %d)", errNewerSchema, current, latest)
	case current == latest:
		return nil
	case !m.mayChange:
		return fmt.Errorf("%w (found version %d, needs %d)", errOlderSchema, current, latest)
	}

	return m.db.WithNodes(ctx, func(nodes conn.Nodes) error { return m.apply(ctx, nodes, migrations, current) })
}

func (m *Migrator) apply(ctx context.Context, nodes conn.Nodes, migrations []schema.Migration, current uint32) error {
	if err := m.createDatabase(ctx, nodes); err != nil {
		return err
	}
	for _, migration := range migrations {
		if migration.Version <= current {
			continue
		}
		for _, statement := range migration.Statements {
			if err := nodes.Exec(ctx, statement); err != nil {
				return fmt.Errorf("migration %d: %w", migration.Version, err)
			}
		}
	}
	return nil
}

func (m *Migrator) schemaVersion(ctx context.Context) (version uint32, err error) {
	err = m.db.Node().QueryRow(ctx, "SELECT max(version) FROM "+m.db.Table("schema_migrations"), nil, &version)
	if conn.HasCode(err, proto.ErrUnknownDatabase, proto.ErrUnknownTable) {
		return 0, nil
	}
	// A Distributed table reports a shard that lacks its local table as a failed connection.
	if conn.HasCode(err, proto.ErrAllConnectionTriesFailed) && m.mayChange {
		return 0, nil
	}
	return version, err
}

// createDatabase leaves an existing one alone, so that it takes no right to create databases.
func (m *Migrator) createDatabase(ctx context.Context, nodes conn.Nodes) error {
	for _, node := range nodes {
		var exists uint8
		if err := node.QueryRow(ctx, "EXISTS DATABASE `"+m.db.Database+"`", nil, &exists); err != nil {
			return err
		}
		if exists == 1 && m.db.OnCluster() == "" {
			continue
		}
		if err := node.Exec(ctx, schema.CreateDatabase(m.db.Target)); err != nil {
			return fmt.Errorf("create database %s: %w", m.db.Database, err)
		}
	}
	return nil
}
