package operations

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// The fault suite kills a collector in its migration, and starts two at once. These cases go
// through the store itself, which is quick enough to try every point at which a migration can stop.
func TestMigration(t *testing.T) {
	t.Parallel()
	server := enginetest.Start(t)
	admin := administer(t, server)
	migrate := func(database string) error {
		db, err := store.Open(t.Context(), store.Options{DSN: inDatabase(t, server.DSN(), database), Migrate: true})
		if err != nil {
			return err
		}
		defer db.Close()
		_, err = db.CountChanges(t.Context())
		return err
	}
	require.NoError(t, migrate("undisturbed"))
	want := definitions(t, admin, "undisturbed")

	t.Run("goes on after a stop at any statement", func(t *testing.T) {
		for done := 1; ; done++ {
			database := fmt.Sprint("stopped_", done)
			script, err := schema.NewScript(schema.Target{Database: database, Layout: schema.Single}, 0)
			require.NoError(t, err)
			if done == len(script.Statements) {
				return
			}
			runScript(t, strings.Join(script.Statements[:done], ";\n"), admin)
			require.NoError(t, migrate(database))
			assert.Equal(t, want, definitions(t, admin, database))
		}
	})

	t.Run("runs from several collectors at once", func(t *testing.T) {
		var collectors errgroup.Group
		for range 4 {
			collectors.Go(func() error { return migrate("contested") })
		}
		require.NoError(t, collectors.Wait())
		assert.Equal(t, want, definitions(t, admin, "contested"))
	})

	t.Run("is left to `spanledger schema` when off", func(t *testing.T) {
		options := on(inDatabase(t, server.DSN(), "by_hand"))
		options.Overlay = "extensions: {store: {migrate: false}}"
		assert.Contains(t, refusal(t, options), "`spanledger schema`")
		assert.Zero(t, value[uint8](t, admin, "EXISTS DATABASE by_hand"))

		script := printedSchema(t, "--database", "by_hand")
		runScript(t, script+script, admin)
		assert.Equal(t, want, definitions(t, admin, "by_hand"))
		c := harness.Start(t, options)
		harness.Send(t, c.HTTP+"/v1/traces", c.Default().NewKey(t, "--project", "default").Secret, calls(2, "hello"))
		requireCalls(t, c.Default(), 2)

		applied := fmt.Sprint(value[uint32](t, admin, "SELECT max(version) FROM by_hand.schema_migrations"))
		assert.Empty(t, harness.JSON[schema.Script](t, offline(), "schema", "--after", applied).Statements)
	})

	t.Run("refuses a newer schema", func(t *testing.T) {
		runScript(t, "INSERT INTO undisturbed.schema_migrations (version) SELECT 1000", admin)
		assert.Contains(t, refusal(t, on(inDatabase(t, server.DSN(), "undisturbed"))), "upgrade the collector")
	})
}

// definitions is a database's version and DDL, without its name.
func definitions(t *testing.T, admin driver.Conn, database string) []string {
	t.Helper()
	objects := value[[]string](t, admin,
		"SELECT arraySort(groupArray(replaceAll(create_table_query, database || '.', ''))) FROM system.tables WHERE database = ?", database)
	return append(objects, value[string](t, admin, "SELECT toString(max(version)) FROM "+database+".schema_migrations"))
}
