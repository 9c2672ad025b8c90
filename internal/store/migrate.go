package store

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"time"

	"github.com/ClickHouse/ch-go/proto"
	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/spanledger/spanledger/internal/store/schema"
)

const migrateTimeout = 5 * time.Minute

var (
	errNewerSchema = errors.New("the schema is newer than this collector: upgrade the collector")
	errOlderSchema = errors.New("the schema is missing or old, and store::migrate is off: apply the output of `spanledger schema`")
)

// needsPerson reports whether trying again cannot mend err.
func needsPerson(err error) bool {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	return untrusted || errors.Is(err, errNewerSchema) || errors.Is(err, errOlderSchema) || errors.Is(err, errNoCluster) ||
		errors.Is(err, errOtherLayout) || hasCode(err, proto.ErrAuthenticationFailed, errAccessDenied, proto.ErrRequiredPassword)
}

const errAccessDenied proto.Error = 497

func hasCode(err error, codes ...proto.Error) bool {
	if exception, ok := errors.AsType[*clickhouse.Exception](err); ok {
		for _, code := range codes {
			if exception.Code == int32(code) {
				return true
			}
		}
	}
	return false
}

func (db *DB) ensureSchema(ctx context.Context) error {
	migrations, err := schema.Migrations(db.target)
	if err != nil {
		return err
	}
	if err := db.checkLayout(ctx); err != nil {
		return err
	}
	current, err := db.schemaVersion(ctx)
	latest := migrations[len(migrations)-1].Version
	switch {
	case err != nil:
		return err
	case current > latest:
		return fmt.Errorf("%w (found version %d, knows %d)", errNewerSchema, current, latest)
	case current == latest:
		return nil
	case !db.options.Migrate:
		return fmt.Errorf("%w (found version %d, needs %d)", errOlderSchema, current, latest)
	}

	nodes, release, err := db.ddlNodes(ctx)
	if err != nil {
		return err
	}
	defer release()
	if err := db.createDatabase(ctx, nodes); err != nil {
		return err
	}
	for _, migration := range migrations {
		if migration.Version <= current {
			continue
		}
		for _, statement := range migration.Statements {
			if err := execOnEach(ctx, nodes, statement); err != nil {
				return fmt.Errorf("migration %d: %w", migration.Version, err)
			}
		}
	}
	return nil
}

func (db *DB) schemaVersion(ctx context.Context) (version uint32, err error) {
	err = db.conn.QueryRow(deadlineOnly{ctx}, "SELECT max(version) FROM "+db.target.Table("schema_migrations")).Scan(&version)
	if hasCode(err, proto.ErrUnknownDatabase, proto.ErrUnknownTable) {
		return 0, nil
	}
	// A Distributed table reports a shard that lacks its local table as a failed connection.
	if hasCode(err, proto.ErrAllConnectionTriesFailed) && db.options.Migrate {
		return 0, nil
	}
	return version, err
}

// createDatabase leaves an existing one alone, so that it takes no right to create databases.
func (db *DB) createDatabase(ctx context.Context, nodes []driver.Conn) error {
	for _, node := range nodes {
		var exists uint8
		if err := node.QueryRow(deadlineOnly{ctx}, "EXISTS DATABASE `"+db.target.Database+"`").Scan(&exists); err != nil {
			return err
		}
		if exists == 1 && db.target.OnCluster() == "" {
			continue
		}
		if err := node.Exec(ctx, schema.CreateDatabase(db.target)); err != nil {
			return fmt.Errorf("create database %s: %w", db.target.Database, err)
		}
	}
	return nil
}

// ddlNodes returns the connections that a statement must be run on to reach every node.
func (db *DB) ddlNodes(ctx context.Context) (nodes []driver.Conn, release func(), err error) {
	if db.target.Layout != schema.Sharded {
		return []driver.Conn{db.conn}, func() {}, nil
	}
	addresses, err := db.clusterAddresses(ctx)
	if err != nil {
		return nil, nil, err
	}
	release = func() {
		for _, node := range nodes {
			_ = node.Close()
		}
	}
	for _, address := range addresses {
		connect := *db.connect
		connect.Addr = []string{address}
		node, err := clickhouse.Open(&connect)
		if err != nil {
			release()
			return nil, func() {}, err
		}
		nodes = append(nodes, node)
	}
	return nodes, release, nil
}

func execOnEach(ctx context.Context, nodes []driver.Conn, statement string) error {
	for _, node := range nodes {
		if err := node.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}
