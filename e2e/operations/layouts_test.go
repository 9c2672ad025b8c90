package operations

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// The embedded engine has no Keeper, so it can parse replicated DDL and not run it. The tests hold
// that DDL to the rules in ClickHouse's manual, and to the sharded layout's, which does run.
func TestLayoutsThatCannotRunHere(t *testing.T) {
	t.Parallel()
	node := enginetest.StartShards(t, 1)[0]
	admin := administer(t, node)
	parsed := func(flags ...string) (statements []string) {
		for _, statement := range harness.JSON[schema.Script](t, offline(), append([]string{"schema"}, flags...)...).Statements {
			statements = append(statements, value[string](t, admin, "SELECT formatQuerySingleLine(?)", statement))
		}
		return statements
	}
	require.ErrorContains(t, admin.Exec(t.Context(), "SELECT formatQuerySingleLine('CREATE TABLE t ON CLUSTER')"), "Syntax error")
	sharded := parsed("--layout", "sharded", "--cluster", "main")
	plainEngines := strings.NewReplacer("ENGINE = Replicated", "ENGINE = ", "MergeTree()", "MergeTree")
	requireAsSharded := func(t *testing.T, i int, statement string) {
		t.Helper()
		assert.Equal(t, strings.Contains(sharded[i], "MergeTree"), strings.Contains(statement, "ENGINE = Replicated"), statement)
		assert.Equal(t, plainEngines.Replace(sharded[i]), plainEngines.Replace(plainEngines.Replace(statement)))
	}

	t.Run("replicated", func(t *testing.T) {
		// Replicas of a table share a Keeper path, and nothing else may have it.
		keeperArguments := regexp.MustCompile(`'/clickhouse/tables/\{shard\}/spanledger/(\w+)', '\{replica\}'(, )?`)
		statements := parsed("--layout", "replicated", "--cluster", "main")
		require.Len(t, statements, len(sharded))
		for i, statement := range statements {
			assert.Equal(t, !strings.HasPrefix(statement, "INSERT"), strings.Contains(statement, " ON CLUSTER main"), statement)
			if strings.Contains(statement, "MergeTree") {
				path := keeperArguments.FindStringSubmatch(statement)
				require.NotNil(t, path, statement)
				assert.Contains(t, statement, "EXISTS spanledger."+path[1]+"_local ")
			}
			requireAsSharded(t, i, keeperArguments.ReplaceAllString(strings.Replace(statement, " ON CLUSTER main", "", 1), ""))
		}
	})

	t.Run("replicated_database", func(t *testing.T) {
		// Such a database spreads DDL and picks Keeper paths itself, so its tables have neither.
		statements := parsed("--layout", "replicated_database", "--cluster", "main")
		require.Len(t, statements, len(sharded))
		assert.Equal(t, sharded[0]+" ON CLUSTER main ENGINE = Replicated('/clickhouse/databases/spanledger', '{shard}', '{replica}')", statements[0])
		for i := 1; i < len(statements); i++ {
			requireAsSharded(t, i, statements[i])
		}
	})

	t.Run("cloud", func(t *testing.T) {
		// Cloud turns plain engines into shared ones, so all but that can run here.
		assert.Equal(t, parsed(), parsed("--layout", "cloud", "--cluster", "default"))
		backend := harness.Backend{DSN: node.DSN(), Layout: "cloud", Cluster: enginetest.Cluster}
		useEverything(t, harness.Start(t, harness.Options{Backend: &backend}).Default(), "Layout cloud follows ClickHouse's manual, but has never been run")
	})

	t.Run("a layout that does not fit is refused", func(t *testing.T) {
		refused := func(layout, cluster string) string {
			return refusal(t, harness.Options{Backend: &harness.Backend{DSN: node.DSN(), Layout: layout, Cluster: cluster}})
		}
		assert.Contains(t, refused("cloud", "typo"), `cluster "typo"`)
		assert.Contains(t, refused("sharded", enginetest.Cluster), "made for another layout")
		_, stderr, err := offline().TryCLI(t, "schema", "--layout", "replicated", "--cluster", "a'b")
		assert.Error(t, err)
		assert.Contains(t, stderr, `cluster "a'b"`)
	})
}
