package operations

import (
	"crypto/rand"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

const caller = "dev@example.com"

var publicViews = []string{"recorded_spans", "governance_kpis", "governance_ocsf_events"}

// embedded is a collector with its own engine, whatever backend the suite has.
func embedded() harness.Options { return harness.Options{Backend: &harness.Backend{}} }

func on(dsn string) harness.Options { return harness.Options{Backend: &harness.Backend{DSN: dsn}} }

// calls makes model calls of one cent each, every one in a new trace.
func calls(count int, prompt string) ptrace.Traces {
	traces := ptrace.NewTraces()
	spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	for range count {
		var id pcommon.TraceID
		_, _ = rand.Read(id[:])
		span := spans.AppendEmpty()
		span.SetTraceID(id)
		span.SetSpanID(pcommon.SpanID(id[:8]))
		span.SetName("chat")
		span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now()))
		span.Attributes().PutStr("user.email", caller)
		span.Attributes().PutStr("gen_ai.request.model", "gpt-4o")
		span.Attributes().PutStr("gen_ai.prompt", prompt)
		span.Attributes().PutDouble("gen_ai.usage.cost_usd", 0.01)
	}
	return traces
}

func firstTraceID(traces ptrace.Traces) string {
	return traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(0).TraceID().String()
}

// requireCalls requires that an organization's report has just so many calls.
func requireCalls(t *testing.T, org harness.Org, count int) {
	t.Helper()
	total := harness.JSON[api.Spend](t, org, "spend").Total
	require.EqualValues(t, count, total.Events, "events")
	require.EqualValues(t, count, total.CostUSD.Shift(2).IntPart(), "cents")
}

// refusal is the output of a collector that must not start.
func refusal(t *testing.T, options harness.Options) string {
	t.Helper()
	c := harness.Prepare(t, options)
	c.Launch()
	select {
	case <-c.Exited():
	case <-time.After(harness.Patience):
		t.Fatal("the collector started")
	}
	require.Equal(t, 1, c.ExitCode())
	return c.Output()
}

var (
	sqlBlock   = regexp.MustCompile("(?s)```sql\n(.*?)```")
	nextHeader = regexp.MustCompile(`(?m)^#+ `)
)

// documented is the SQL that a page of docs/ gives under a heading, block by block.
func documented(t *testing.T, name, heading string) (blocks []string) {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(enginetest.Root(t), "docs", name))
	require.NoError(t, err)
	_, section, _ := strings.Cut(string(page), "# "+heading+"\n")
	for _, match := range sqlBlock.FindAllStringSubmatch(nextHeader.Split(section, 2)[0], -1) {
		blocks = append(blocks, match[1])
	}
	require.NotEmpty(t, blocks, heading)
	return blocks
}

// runScript runs a file's statements on one connection after another, as `clickhouse client` would.
func runScript(t *testing.T, script string, nodes ...driver.Conn) {
	t.Helper()
	for statement := range strings.SplitSeq(script, ";\n") {
		if strings.TrimSpace(statement) == "" {
			continue
		}
		for _, node := range nodes {
			require.NoError(t, node.Exec(t.Context(), statement), statement)
		}
	}
}

// printedSchema runs `spanledger schema` with no collector and no token.
func printedSchema(t *testing.T, flags ...string) string {
	t.Helper()
	return offline().CLI(t, append([]string{"schema"}, flags...)...)
}

func offline() harness.Org { return new(harness.Collector).Default() }

func editDSN(t *testing.T, dsn string, edit func(*url.URL)) string {
	t.Helper()
	parsed, err := url.Parse(dsn)
	require.NoError(t, err)
	edit(parsed)
	return parsed.String()
}

func inDatabase(t *testing.T, dsn, database string) string {
	return editDSN(t, dsn, func(u *url.URL) { u.Path = "/" + database })
}

func asUser(t *testing.T, dsn, user, password string) string {
	return editDSN(t, dsn, func(u *url.URL) { u.User = url.UserPassword(user, password) })
}

// administer connects to a server on which Spanledger's database need not exist.
func administer(t *testing.T, server *enginetest.Server) driver.Conn {
	return harness.Connect(t, inDatabase(t, server.DSN(), ""))
}

func value[T any](t *testing.T, conn driver.Conn, query string, args ...any) (result T) {
	t.Helper()
	require.NoError(t, conn.QueryRow(t.Context(), query, args...).Scan(&result), query)
	return result
}
