package migrate

import (
	"strings"

	"github.com/spanledger/spanledger/internal/store/schema"
)

// deployment is what the servers show of their shape.
type deployment struct {
	cloudMode bool
	// sharesTables is set on a build of ClickHouse that has SharedMergeTree.
	sharesTables   bool
	databaseEngine string
	// spreadEngine is the engine of a table in the database, if any is Shared* or Replicated*.
	spreadEngine string
	// servers is how many different ones answered at the DSN's hosts.
	servers int

	// The rest is of the layout's cluster.
	nodes      uint64
	hasReplica bool
	// writesEachReplica is set if a shard of several replicas lacks internal_replication.
	writesEachReplica bool
}

// misfit says why a layout would give wrong results here, and what to do. It returns "" for one that fits.
func (d deployment) misfit(layout schema.Layout) (fault, remedy string) {
	const (
		useCloud      = "set store::layout to cloud and store::cluster to default"
		withCluster   = ", and store::cluster to a name in system.clusters"
		useReplicated = "set store::layout to replicated" + withCluster
		useCluster    = "set store::layout to replicated, or sharded if the servers share no data" + withCluster
	)
	onCloud := d.cloudMode || d.databaseEngine == "Shared" || strings.HasPrefix(d.spreadEngine, "Shared")
	switch {
	case onCloud && layout == schema.Cloud:
	case onCloud:
		return "the server is ClickHouse Cloud, where each node knows only its own inserts", useCloud
	case layout == schema.Cloud:
		if d.nodes > 1 && !d.sharesTables {
			return "the cluster is not ClickHouse Cloud, and each of its nodes would have tables of its own", useCluster
		}
	case layout == schema.Replicated || layout == schema.ReplicatedDatabase:
		if d.writesEachReplica {
			return "a shard of the cluster lacks internal_replication, and each of its rows is stored once for each replica",
				"set internal_replication to true for every shard"
		}
	case d.databaseEngine == "Replicated":
		return "the database has the engine Replicated", "set store::layout to replicated_database" + withCluster
	case d.spreadEngine != "":
		return "the database has tables of the engine " + d.spreadEngine, useReplicated
	case d.hasReplica:
		return "a shard of the cluster has several replicas", useReplicated
	case d.servers > 1:
		return "the DSN leads to several servers", "name one server in the DSN, or " + useCluster
	}
	return "", ""
}
