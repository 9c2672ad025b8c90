package schema

import (
	"fmt"
	"regexp"
)

// Layout is the shape of the ClickHouse deployment.
type Layout string

// The layouts.
const (
	// Single is one server, or the embedded engine.
	Single Layout = "single"
	// Sharded is a cluster without replicas or Keeper: the DDL is run on each node.
	Sharded Layout = "sharded"
	// Replicated is a cluster with Keeper: ON CLUSTER DDL and Replicated tables.
	Replicated Layout = "replicated"
	// ReplicatedDatabase is a cluster whose database, of engine Replicated, spreads the DDL itself.
	ReplicatedDatabase Layout = "replicated_database"
	// Cloud is ClickHouse Cloud, where every node sees the same plain tables.
	Cloud Layout = "cloud"
)

// Layouts lists every layout.
var Layouts = []Layout{Single, Sharded, Replicated, ReplicatedDatabase, Cloud}

// Target is where the schema lives.
type Target struct {
	Database string
	Layout   Layout
	// Cluster is a name in system.clusters. Every layout but Single needs it.
	Cluster string
}

// Names go into DDL and Keeper paths as they are, so they are kept plain.
var plainName = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.-]*$`)

// Validate reports a target that cannot be rendered.
func (t Target) Validate() error {
	if !plainName.MatchString(t.Database) {
		return fmt.Errorf("database %q: use letters, digits, '_', '.' and '-'", t.Database)
	}
	switch t.Layout {
	case Single:
		if t.Cluster != "" {
			return fmt.Errorf("cluster %q is set, so layout must be one of %v", t.Cluster, Layouts[1:])
		}
	case Sharded, Replicated, ReplicatedDatabase, Cloud:
		if !plainName.MatchString(t.Cluster) {
			return fmt.Errorf("cluster %q: layout %s needs the name of a cluster in system.clusters", t.Cluster, t.Layout)
		}
	default:
		return fmt.Errorf("layout %q: use one of %v", t.Layout, Layouts)
	}
	return nil
}

// Distributed reports whether each table is a Distributed one over a local one.
func (t Target) Distributed() bool {
	return t.Layout == Sharded || t.Replicates()
}

// Replicates reports whether the tables have Replicated engines.
func (t Target) Replicates() bool {
	return t.Layout == Replicated || t.Layout == ReplicatedDatabase
}

// Table is the name by which the whole of a table or view is read and written.
func (t Target) Table(name string) string {
	return "`" + t.Database + "`." + name
}

// Local is the name of one node's part of a table or view.
func (t Target) Local(name string) string {
	return t.Table(t.localName(name))
}

// OnCluster is the clause, with a leading space, that spreads a DDL statement, where one is needed.
func (t Target) OnCluster() string {
	if t.Layout == Replicated {
		return " ON CLUSTER '" + t.Cluster + "'"
	}
	return ""
}

func (t Target) localName(name string) string {
	if t.Distributed() {
		return name + "_local"
	}
	return name
}
