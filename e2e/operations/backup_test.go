package operations

import (
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// books is what an installation holds, and what it answers.
type books struct {
	source, revoked harness.Credential
	traces          ptrace.Traces
	answers         []string
}

const callsInBooks = 30

func writeBooks(t *testing.T, org harness.Org) books {
	b := books{source: org.NewSource(t, "--retention", "one_year"), revoked: org.NewKey(t), traces: calls(callsInBooks, longPrompt("hello"))}
	org.CLI(t, "key", "revoke", b.revoked.ID)
	harness.Send(t, b.source.OTLPURL, b.source.Secret, b.traces)
	harness.Send(t, b.source.OTLPURL, b.source.Secret, b.traces)
	// A stop stores the source's last use, which otherwise waits in memory for a moment.
	org.Restart(t)
	b.answers = b.ask(t, org)
	return b
}

// leftByAsking is the time of an answer, and the audit records of the questions themselves.
var leftByAsking = regexp.MustCompile(`"settledThrough": ?"[^"]+"|(?m:^\{"class_uid":6005.*\n)`)

func (b books) ask(t *testing.T, org harness.Org) (answers []string) {
	for _, read := range append(reads(b.source, firstTraceID(b.traces)), []string{"key", "list", "--json"}) {
		answers = append(answers, leftByAsking.ReplaceAllString(strings.ReplaceAll(org.CLI(t, read...), org.HTTP, ""), ""))
	}
	return answers
}

// requireIn requires the same answers of another installation, and that it goes on where the first left off.
func (b books) requireIn(t *testing.T, org harness.Org) {
	t.Helper()
	require.Equal(t, b.answers, b.ask(t, org))
	assert.Equal(t, http.StatusUnauthorized, harness.Post(t, org.HTTP+"/v1/traces", b.revoked.Secret, []byte("{}")).Status)
	address := org.HTTP + "/api/ingest/otel/" + b.source.ID
	harness.Send(t, address, b.source.Secret, b.traces)
	harness.Send(t, address, b.source.Secret, calls(1, "hello"))
	requireCalls(t, org, callsInBooks+1)
	assert.EqualValues(t, callsInBooks, harness.Query[uint64](t, org.Collector,
		"SELECT count() FROM recorded_spans WHERE attributes['gen_ai.prompt'] = '"+longPrompt("hello")+"'"))
}

func TestBackupRestoreAndMove(t *testing.T) {
	t.Parallel()
	original := harness.Start(t, embedded())
	want := writeBooks(t, original.Default())
	conn := harness.Connect(t, original.DSN(t))

	t.Run("a backup of the running engine", func(t *testing.T) {
		blocks := documented(t, "operating.md", "Backup and restore")
		runScript(t, blocks[0], conn)

		restored := harness.Start(t, embedded())
		require.NoError(t, os.CopyFS(filepath.Join(restored.DataDir, "backups"), os.DirFS(filepath.Join(original.DataDir, "backups"))))
		runScript(t, blocks[1], harness.Connect(t, inDatabase(t, restored.DSN(t), "")))
		restored.Restart(t)
		want.requireIn(t, restored.Default())
	})

	move := func(t *testing.T, backend harness.Backend, servers ...*enginetest.Server) *harness.Collector {
		var nodes []driver.Conn
		for _, server := range servers {
			nodes = append(nodes, administer(t, server))
		}
		runScript(t, printedSchema(t, "--layout", backend.Layout, "--cluster", backend.Cluster), nodes...)

		script := documented(t, "operating.md", "Move from the embedded engine to a server")[0]
		for _, table := range value[[]string](t, conn, `SELECT groupArray(name) FROM system.tables
			WHERE database = currentDatabase() AND engine LIKE '%MergeTree' AND name != 'schema_migrations'`) {
			require.Contains(t, script, "FROM spanledger."+table+";")
		}
		target, err := url.Parse(backend.DSN)
		require.NoError(t, err)
		password, _ := target.User.Password()
		login := strings.NewReplacer("HOST:9000", target.Host, "USER", target.User.Username(), "PASSWORD", password)
		runScript(t, login.Replace(script), harness.Connect(t, original.DSN(t)+"?max_open_conns=1"))
		moved := harness.Start(t, harness.Options{Backend: &backend})
		want.requireIn(t, moved.Default())
		return moved
	}
	t.Run("a move to a server", func(t *testing.T) {
		server := enginetest.Start(t)
		move(t, harness.Backend{DSN: server.DSN(), Layout: "single"}, server)
	})
	t.Run("a move to two shards", func(t *testing.T) {
		shards := enginetest.StartShards(t, 2)
		backend := harness.ShardedBackend(shards)
		moved := move(t, backend, shards...)

		t.Run("and a backup of those", func(t *testing.T) {
			nodes := []driver.Conn{administer(t, shards[0]), administer(t, shards[1])}
			moved.Stop()
			runScript(t, documented(t, "operating.md", "Backup and restore")[0], nodes...)
			const checkpoints = "SELECT count() FROM spanledger.settlement"
			require.Positive(t, value[uint64](t, nodes[0], checkpoints))
			runScript(t, documented(t, "operating.md", "On a cluster")[0], nodes...)
			require.Zero(t, value[uint64](t, nodes[0], checkpoints))
			requireCalls(t, harness.Start(t, harness.Options{Backend: &backend}).Default(), callsInBooks+1)
		})
	})

	t.Run("a copy of the stopped collector's folder", func(t *testing.T) {
		original.Stop()
		options := embedded()
		options.DataDir = filepath.Join(t.TempDir(), "copy")
		output, err := exec.Command("cp", "-a", original.DataDir, options.DataDir).CombinedOutput()
		require.NoError(t, err, "%s", output)
		require.NoError(t, os.RemoveAll(original.DataDir))
		want.requireIn(t, harness.Start(t, options).Default())
	})
}
