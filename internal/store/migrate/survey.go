package migrate

import (
	"context"
	"slices"
	"sync"

	"github.com/ClickHouse/ch-go/proto"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// samplesPerHost leaves a balancer that picks one of two servers at random unnoticed at one start in 128.
const samplesPerHost = 8

// survey takes the servers that answered at the DSN's hosts.
func (m *Migrator) survey(ctx context.Context, servers conn.Nodes) (found deployment, err error) {
	node := m.db.Node()
	found.servers = len(servers)
	err = node.QueryRow(ctx, `SELECT
			toBool(countIf(kind = 'cloud')), toBool(countIf(kind = 'shares')), anyIf(engine, kind = 'database'), anyIf(engine, kind = 'table')
		FROM (
			SELECT 'cloud' AS kind, '' AS engine FROM system.settings WHERE name = 'cloud_mode' AND value = '1'
			UNION ALL SELECT 'shares', '' FROM system.table_engines WHERE name = 'SharedMergeTree'
			UNION ALL SELECT 'database', engine FROM system.databases WHERE name = ?
			UNION ALL SELECT 'table', engine FROM system.tables WHERE database = ? AND match(engine, '^(Shared|Replicated)'))`,
		[]any{m.db.Database, m.db.Database}, &found.cloudMode, &found.sharesTables, &found.databaseEngine, &found.spreadEngine)
	if err != nil || m.db.Layout == schema.Single {
		return found, err
	}
	err = node.QueryRow(ctx, `SELECT count(), toBool(countIf(replica_num > 1)), toBool(countIf(replica_num > 1 AND NOT internal_replication))
		FROM system.clusters WHERE cluster = ?`, []any{m.db.Cluster}, &found.nodes, &found.hasReplica, &found.writesEachReplica)
	return found, err
}

// distinctServers keeps one sample for each server. A host that is down is left out, as the DSN may list spares.
func distinctServers(ctx context.Context, samples conn.Nodes) (servers conn.Nodes) {
	// The embedded engine has no UUID.
	const identity = "SELECT if(empty(serverUUID()), concat(hostName(), ':', toString(tcpPort())), toString(serverUUID()))"
	identities := make([]string, len(samples))
	// All at once, or a balancer that prefers the least busy server would give the same one each time.
	var asking sync.WaitGroup
	for i, sample := range samples {
		asking.Go(func() { _ = sample.QueryRow(ctx, identity, nil, &identities[i]) })
	}
	asking.Wait()
	for i, identity := range identities {
		if identity != "" && slices.Index(identities, identity) == i {
			servers = append(servers, samples[i])
		}
	}
	return servers
}

// inUse looks at the registry, which every collector writes to at its first start. A schema applied by hand is still new.
func (m *Migrator) inUse(ctx context.Context, nodes conn.Nodes) (bool, error) {
	for _, node := range nodes {
		var changes uint64
		err := node.QueryRow(ctx, "SELECT count() FROM "+m.db.Table("registry_log"), nil, &changes)
		if changes > 0 || err != nil && !conn.HasCode(err, proto.ErrUnknownDatabase, proto.ErrUnknownTable) {
			return changes > 0, err
		}
	}
	return false, nil
}
