// Package schema renders the ClickHouse DDL, for every layout, from one set of migrations.
//
// A migration is a numbered folder with one template per object. Every
// statement must be safe to run twice and from two collectors at once.
package schema

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
	"text/template"
)

//go:embed migrations
var files embed.FS

// SettlementSlots is how many checkpoints the settlement table keeps.
const SettlementSlots = 16

// Migration is the statements that bring the schema to Version. The last one records that.
type Migration struct {
	Version    uint32
	Statements []string
}

// CreateDatabase is the statement that comes before all migrations.
func CreateDatabase(target Target) string {
	statement := "CREATE DATABASE IF NOT EXISTS `" + target.Database + "`"
	if target.Layout == ReplicatedDatabase {
		return fmt.Sprintf("%s ON CLUSTER '%s' ENGINE = Replicated('/clickhouse/databases/%s', '{shard}', '{replica}')",
			statement, target.Cluster, target.Database)
	}
	return statement + target.OnCluster()
}

// Migrations renders every migration, oldest first.
func Migrations(target Target) ([]Migration, error) {
	if err := target.Validate(); err != nil {
		return nil, err
	}
	folders, err := fs.Glob(files, "migrations/*")
	if err != nil {
		return nil, err
	}
	migrations := make([]Migration, len(folders))
	for i, folder := range folders {
		if migrations[i], err = render(target, folder); err != nil {
			return nil, fmt.Errorf("render %s: %w", folder, err)
		}
	}
	return migrations, nil
}

func render(target Target, folder string) (Migration, error) {
	version, err := strconv.ParseUint(path.Base(folder), 10, 32)
	if err != nil {
		return Migration{}, err
	}
	names, err := fs.Glob(files, folder+"/*.sql")
	if err != nil {
		return Migration{}, err
	}
	templates, err := template.ParseFS(files, names...)
	if err != nil {
		return Migration{}, err
	}
	var text strings.Builder
	for _, name := range names {
		if err := templates.ExecuteTemplate(&text, path.Base(name), dialect{target}); err != nil {
			return Migration{}, err
		}
	}
	fmt.Fprintf(&text, "INSERT INTO %s (version) SELECT %d;\n", target.Table("schema_migrations"), version)

	migration := Migration{Version: uint32(version)}
	for statement := range strings.SplitSeq(text.String(), ";\n") {
		if statement = strings.TrimSpace(statement); statement != "" {
			migration.Statements = append(migration.Statements, statement)
		}
	}
	return migration, nil
}

// dialect is what the templates call.
type dialect struct {
	Target
}

// Create begins the statement that makes a node's table or view.
func (d dialect) Create(kind, name string) string {
	return "CREATE " + kind + " IF NOT EXISTS " + d.Local(name) + d.OnCluster()
}

// Engine is the engine of a local table, of the MergeTree family.
func (d dialect) Engine(name, family string, args ...string) string {
	if d.Layout == Replicated {
		args = slices.Insert(args, 0, fmt.Sprintf("'/clickhouse/tables/{shard}/%s/%s', '{replica}'", d.Database, name))
	}
	if d.Replicates() {
		family = "Replicated" + family
	}
	return family + "(" + strings.Join(args, ", ") + ")"
}

// Distribute is the statement that spans a table or view over the shards, where there are any.
func (d dialect) Distribute(name string, shardingKey ...string) string {
	if !d.Distributed() {
		return ""
	}
	args := append([]string{"'" + d.Cluster + "'", "'" + d.Database + "'", "'" + d.localName(name) + "'"}, shardingKey...)
	return fmt.Sprintf("CREATE TABLE IF NOT EXISTS %s%s AS %s\nENGINE = Distributed(%s);",
		d.Table(name), d.OnCluster(), d.Local(name), strings.Join(args, ", "))
}
