package store

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"

	"github.com/spanledger/spanledger/internal/store/schema"
)

// These mistakes would otherwise show only later, as an outage that never ends or as wrong totals.
var (
	errNoCluster   = errors.New("the server knows no such cluster: see system.clusters")
	errOtherLayout = errors.New("the tables were made for another layout: correct store::layout, or move the data to a new database")
)

// checkLayout holds the configured layout against the server and the tables that it has.
func (db *DB) checkLayout(ctx context.Context) error {
	if db.target.Layout != schema.Single {
		if _, err := db.clusterAddresses(ctx); err != nil {
			return err
		}
	}
	var engine string
	err := db.conn.QueryRow(deadlineOnly{ctx}, "SELECT any(engine) FROM system.tables WHERE database = ? AND name = 'schema_migrations'",
		db.target.Database).Scan(&engine)
	if err == nil && engine != "" && (engine == "Distributed") != db.target.Distributed() {
		return fmt.Errorf("layout %s: %w", db.target.Layout, errOtherLayout)
	}
	return err
}

func (db *DB) clusterAddresses(ctx context.Context) (addresses []string, err error) {
	var members []struct {
		Host string `ch:"host_name"`
		Port uint16 `ch:"port"`
	}
	if err := db.conn.Select(deadlineOnly{ctx}, &members, "SELECT host_name, port FROM system.clusters WHERE cluster = ?", db.target.Cluster); err != nil {
		return nil, err
	}
	if len(members) == 0 {
		return nil, fmt.Errorf("cluster %q: %w", db.target.Cluster, errNoCluster)
	}
	for _, member := range members {
		addresses = append(addresses, net.JoinHostPort(member.Host, strconv.Itoa(int(member.Port))))
	}
	return addresses, nil
}

// checkGrants tries the rights that reading the schema's version has not shown. It changes nothing.
func (db *DB) checkGrants(ctx context.Context) error {
	err := db.conn.Exec(ctx, horizonQuery(db.target), db.trailPrefix())
	if err == nil {
		err = db.conn.Exec(ctx, "INSERT INTO "+db.target.Table("settlement")+" (slot) SELECT 0 WHERE false")
	}
	if hasCode(err, errAccessDenied) {
		return err
	}
	// Any other failure is the health check's to report: a full disk must not keep reads from starting.
	return nil
}
