package operations

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

const userPassword = "a-password-for-tests"

var grantStatement = regexp.MustCompile(`(?m)^((?:GRANT|REVOKE) .*) (?:TO|FROM) \w+;$`)

// grantsIn is a script's grants, in the form of a users file.
func grantsIn(script string) (grants []string) {
	for _, match := range grantStatement.FindAllStringSubmatch(script, -1) {
		grants = append(grants, match[1])
	}
	return grants
}

// addUsers goes through the engine's config, because it has no storage for CREATE USER.
func addUsers(t *testing.T, server *enginetest.Server, users map[string][]string) {
	var config strings.Builder
	for name, grants := range users {
		fmt.Fprintf(&config, "<%s><password>%s</password><grants><query>%s</query></grants></%[1]s>",
			name, userPassword, strings.Join(grants, "</query><query>"))
	}
	configure(t, server, "<users>"+config.String()+"</users>")
}

// configure restarts a server with more in its config, in place of what the last call gave.
func configure(t *testing.T, server *enginetest.Server, xml string) {
	folder := filepath.Join(server.DataDir(), "clickhouse", "config.d")
	require.NoError(t, os.MkdirAll(folder, 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "test.xml"), []byte("<clickhouse>"+xml+"</clickhouse>"), 0o600))
	server.Stop()
	server.Restart(t)
}

func TestTheDocumentedGrants(t *testing.T) {
	t.Parallel()
	blocks := documented(t, "operating.md", "Grants")
	all := grantsIn(blocks[0])
	without := func(grant string) []string { return append(slices.Clone(all), "REVOKE "+grant) }
	server := enginetest.Start(t)
	addUsers(t, server, map[string][]string{
		"collector":    all,
		"grafana":      grantsIn(blocks[1]),
		"no_processes": without("SELECT ON system.processes"),
		"no_select":    without("SELECT ON spanledger.*"),
		"no_insert":    without("INSERT ON spanledger.*"),
		"no_ddl":       without("CREATE, ALTER ON spanledger.*"),
	})
	as := func(user string) string { return asUser(t, server.DSN(), user, userPassword) }

	assert.Contains(t, refusal(t, on(as("no_ddl"))), "grant CREATE DATABASE")
	useEverything(t, harness.Start(t, on(as("collector"))).Default())

	t.Run("a reader has the views and no secrets", func(t *testing.T) {
		reader := harness.Connect(t, as("grafana"))
		for _, view := range publicViews {
			assert.Positive(t, value[uint64](t, reader, "SELECT count() FROM "+view), view)
		}
		assert.ErrorContains(t, reader.Exec(t.Context(), "SELECT body FROM registry_log"), "Not enough privileges")
		assert.ErrorContains(t, reader.Exec(t.Context(), "SELECT url FROM channel_secrets"), "Not enough privileges")
	})

	t.Run("a missing grant stops the start, and is named", func(t *testing.T) {
		assert.Contains(t, refusal(t, on(as("no_processes"))), "ON system.processes")
		assert.Contains(t, refusal(t, on(as("no_select"))), "grant SELECT")
		assert.Contains(t, refusal(t, on(as("no_insert"))), "grant INSERT")
	})

	t.Run("a current schema needs no right to change it", func(t *testing.T) {
		org := harness.Start(t, on(as("no_ddl"))).Default()
		harness.Send(t, org.HTTP+"/v1/traces", org.NewKey(t, "--project", "default").Secret, calls(1, "hello"))
		requireCalls(t, org, 21)
	})
}

func TestTheDocumentedGrantsOnShards(t *testing.T) {
	t.Parallel()
	grants := grantsIn(documented(t, "operating.md", "Grants")[0] + documented(t, "scaling.md", "Grants")[0])
	shards := enginetest.StartShards(t, 2)
	for _, shard := range shards {
		addUsers(t, shard, map[string][]string{"collector": grants})
	}
	backend := harness.ShardedBackend(shards)
	backend.DSN = asUser(t, backend.DSN, "collector", userPassword)
	useEverything(t, harness.Start(t, harness.Options{Backend: &backend}).Default())
}
