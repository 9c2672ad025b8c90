package cli

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

type result struct {
	code           int
	stdout, stderr string
}

// run has a token unless env takes it away, and a console that answers with handler.
func run(t *testing.T, handler http.HandlerFunc, env map[string]string, args ...string) result {
	server := httptest.NewServer(handler)
	defer server.Close()
	getenv := func(name string) string {
		if value, ok := env[name]; ok {
			return value
		}
		return map[string]string{"SPANLEDGER_URL": server.URL, "SPANLEDGER_TOKEN": "token"}[name]
	}
	var stdout, stderr strings.Builder
	code := Run(t.Context(), args, Environment{Getenv: getenv, Stdout: &stdout, Stderr: &stderr})
	return result{code, stdout.String(), stderr.String()}
}

func TestMistakesExitWithOneAndNameTheCause(t *testing.T) {
	unreached := func(http.ResponseWriter, *http.Request) { t.Error("a mistake reached the console") }
	for command, want := range map[string]string{
		"spnd":                             "did you mean spans or spend",
		"ingest explode":                   `unknown command "explode"; see 'spanledger ingest --help'`,
		"project rename a":                 "NEW_SLUG is missing",
		"key list extra":                   `unexpected argument "extra"`,
		"key create a --project=":          "must not be empty",
		"spend --project=":                 "must not be empty",
		"spans --since=":                   "must not be empty",
		"spend --cince 1d":                 "unknown flag: --cince",
		"spend --since soon":               `"soon" is not a time`,
		"spend --csv --json":               "not both",
		"spend --org=":                     "--org must not be empty",
		"spans --limit -1":                 "must not be negative",
		"project create a --content maybe": "use keep, drop or strict",
		"project update a":                 "at least one of the flags",
		"erase":                            `"user" not set`,
		"ocsf export --cursor-file=":       "must not be empty",
		"ocsf export --cursor-file .":      "is not a cursor file",
		"ocsf export --cursor-file no/dir": "cannot write no/dir",
	} {
		got := run(t, unreached, nil, strings.Fields(command)...)
		assert.Equal(t, result{code: 1, stderr: got.stderr}, got, command)
		assert.Contains(t, got.stderr, want, command)
	}
	assert.Contains(t, run(t, unreached, map[string]string{"SPANLEDGER_URL": "ftp://127.0.0.1"}, "spend").stderr, "SPANLEDGER_URL must be")
	assert.Contains(t, run(t, http.NotFound, nil, "spend").stderr, "answered 404 Not Found to /api/v1/orgs/default/spend")
}

func TestWhereTheTokenComesFrom(t *testing.T) {
	echo := func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, `[{"slug":%q}]`, r.Header.Get("Authorization"))
	}
	env := map[string]string{"SPANLEDGER_TOKEN": "", "SPANLEDGER_DATA_DIR": t.TempDir()}
	assert.Contains(t, run(t, echo, env, "org", "list").stderr, "admin-token does not exist")
	env["SPANLEDGER_ADMIN_TOKEN"] = "configured"
	assert.Contains(t, run(t, echo, env, "org", "list").stdout, "Bearer configured")
	require.NoError(t, os.WriteFile(filepath.Join(env["SPANLEDGER_DATA_DIR"], "admin-token"), []byte("generated\n"), 0o600))
	assert.Contains(t, run(t, echo, env, "org", "list").stdout, "Bearer generated")
	env["SPANLEDGER_TOKEN"] = "given"
	assert.Contains(t, run(t, echo, env, "org", "list").stdout, "Bearer given")
}

func TestEveryCommandHasHelpAndIsInTheManual(t *testing.T) {
	manual, err := os.ReadFile("../../../../docs/cli.md")
	require.NoError(t, err)
	var check func(*cobra.Command)
	check = func(command *cobra.Command) {
		assert.NotEmpty(t, command.Short, command.CommandPath())
		if !command.HasSubCommands() {
			assert.Contains(t, command.Example, command.CommandPath())
			assert.True(t, strings.Contains(string(manual), strings.TrimPrefix(command.CommandPath(), "spanledger ")), command.CommandPath())
		}
		for _, child := range command.Commands() {
			check(child)
		}
	}
	check(new(app).root())
}

func TestCompletionOffersIDs(t *testing.T) {
	sources := func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "/api/v1/orgs/acme/sources", r.URL.Path)
		fmt.Fprint(w, `[{"id":"src_1","name":"laptops"}]`)
	}
	assert.Contains(t, run(t, sources, nil, "__complete", "ingest", "tail", "--org", "acme", "").stdout, "src_1\tlaptops\n")
	assert.Contains(t, run(t, sources, nil, "completion", "bash").stdout, "__start_spanledger")
}

func TestEventLine(t *testing.T) {
	at := api.Time{Time: time.Date(2026, 4, 27, 7, 11, 18, 963_900_000, time.UTC)}
	for want, event := range map[string]api.Event{
		"chat → gpt-4o  $0.0100  100/250 tok": {Target: "gpt-4o", CostUSD: ledger.Dollars(10_000_000), TokensInput: 100, TokensOutput: 250},
		"chat → gpt-4o  0/5 tok":              {Target: "gpt-4o", TokensOutput: 5},
		"chat  $0.0000004":                    {CostUSD: ledger.Dollars(400)},
		"chat":                                {},
	} {
		event.EventTime, event.EventType, event.Action = at, "api.call", "chat"
		assert.Equal(t, "2026-04-27T07:11:18.963Z  api.call  "+want, eventLine(event))
	}
}

func TestWalkTreeVisitsOrphansAndCyclesOnce(t *testing.T) {
	var lines []treeLine
	for _, link := range []string{"b<a", "a<", "orphan<gone", "x<y", "y<x", "self<self"} {
		id, parent, _ := strings.Cut(link, "<")
		lines = append(lines, newTreeLine(api.Outline{Event: api.Event{SpanID: id}, ParentSpanID: parent}))
	}
	var visited []string
	walkTree(lines, func(line treeLine, depth int) { visited = append(visited, strings.Repeat(".", depth)+line.key.spanID) })
	assert.Equal(t, []string{"a", ".b", "orphan", "x", ".y", "self"}, visited)
}
