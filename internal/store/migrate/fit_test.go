package migrate

import (
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/store/engine"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/schema"
)

func TestLayoutsOnTwoServers(t *testing.T) {
	t.Parallel()
	const password = "both-have-one-password"
	ports := []int{enginetest.FreePort(t), enginetest.FreePort(t)}
	var replicas string
	for _, port := range ports {
		replicas += fmt.Sprintf("<replica><host>127.0.0.1</host><port>%d</port><user>%s</user><password>%s</password></replica>", port, engine.User, password)
	}
	clusters := fmt.Sprintf(`<remote_servers>
		<careless><shard>%[1]s</shard></careless>
		<careful><shard><internal_replication>true</internal_replication>%[1]s</shard></careful></remote_servers>`, replicas)
	var hosts []string
	var server *enginetest.Server
	for _, port := range ports {
		server = enginetest.StartWith(t, engine.Options{Port: port, Password: password, ExtraConfig: clusters})
		hosts = append(hosts, hostOf(t, server))
	}
	balanced := listen(t, nil, func(client net.Conn, number int) { relay(client, hosts[number%2], nil) })
	single := func(t *testing.T, hosts, rest string) start {
		return startOn(t, dsnOf(server, hosts, rest), schema.Single, "")
	}
	misfits := map[string]struct{ hosts, query, fault, remedy string }{
		"two hosts":  {hosts[0] + "," + hosts[1], "", "several servers", "layout to replicated"},
		"a balancer": {balanced, "", "several servers", "layout to replicated"},
		"Cloud":      {hosts[1], "?cloud_mode=1", "ClickHouse Cloud", "layout to cloud"},
	}

	t.Run("single is refused for a new database, and makes nothing", func(t *testing.T) {
		for _, c := range misfits {
			s := single(t, c.hosts, "/fresh"+c.query)
			s.requireRefused(t, c.fault)
			assert.ErrorContains(t, s.err, c.remedy)
			var made uint8
			require.NoError(t, s.db.Node().QueryRow(t.Context(), "EXISTS DATABASE fresh", nil, &made))
			assert.Zero(t, made)
		}
	})

	t.Run("a database is new until a collector has written to it", func(t *testing.T) {
		first := single(t, hosts[1], "/used")
		require.NoError(t, first.err)
		assert.Empty(t, first.warnings)
		single(t, balanced, "/used").requireRefused(t, "several servers")

		require.NoError(t, first.db.Exec(t.Context(), "INSERT INTO used.registry_log (entry) SELECT 1"))
		for name, c := range misfits {
			s := single(t, c.hosts, "/used"+c.query)
			assert.Contains(t, s.warnings, c.fault, name)
			assert.Contains(t, s.warnings, c.remedy, name)
			// Behind the balancer, the statements of a migration may reach either server.
			if c.hosts != balanced {
				assert.NoError(t, s.err, name)
			}
		}
	})

	t.Run("several ways to one server, and a spare that is down, are allowed", func(t *testing.T) {
		proxy := listen(t, nil, func(client net.Conn, _ int) { relay(client, hosts[0], nil) })
		s := single(t, fmt.Sprintf("%s,%s,127.0.0.1:%d", hosts[0], proxy, enginetest.FreePort(t)), "/one")
		require.NoError(t, s.err)
		assert.Empty(t, s.warnings)
	})

	t.Run("a cluster must suit its layout", func(t *testing.T) {
		dsn := dsnOf(server, hosts[0], "/clustered")
		startOn(t, dsn, schema.Replicated, "careless").requireRefused(t, "set internal_replication to true")
		startOn(t, dsn, schema.ReplicatedDatabase, "careless").requireRefused(t, "set internal_replication to true")
		startOn(t, dsn, schema.Sharded, "careful").requireRefused(t, "several replicas")
		startOn(t, dsn, schema.Cloud, "careful").requireRefused(t, "not ClickHouse Cloud")

		// This passes the checks, and stops at its first DDL for want of Keeper.
		s := startOn(t, dsn, schema.Replicated, "careful")
		require.ErrorContains(t, s.err, "create database")
		assert.Equal(t, 1, strings.Count(s.warnings, "has never been run"))
	})
}

// The embedded engine cannot make these databases and tables.
func TestEnginesThatSingleDoesNotSuit(t *testing.T) {
	for found, want := range map[deployment]string{
		{databaseEngine: "Replicated"}:                                  "layout to replicated_database,",
		{databaseEngine: "Replicated", spreadEngine: "SharedMergeTree"}: "layout to cloud",
		{databaseEngine: "Shared"}:                                      "layout to cloud",
		{databaseEngine: "Atomic", spreadEngine: "ReplicatedMergeTree"}: "layout to replicated,",
	} {
		_, remedy := found.misfit(schema.Single)
		assert.Contains(t, remedy, want)
	}
	for layout, found := range map[schema.Layout]deployment{
		schema.Cloud:              {cloudMode: true, databaseEngine: "Shared", spreadEngine: "SharedMergeTree", nodes: 3, hasReplica: true, writesEachReplica: true},
		schema.ReplicatedDatabase: {databaseEngine: "Replicated", spreadEngine: "ReplicatedMergeTree", nodes: 3, hasReplica: true},
	} {
		fault, _ := found.misfit(layout)
		assert.Empty(t, fault, layout)
	}
}
