package store_test

import (
	"cmp"
	"context"
	"crypto/rand"
	"os"
	"testing"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.uber.org/goleak"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/schema"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// site is a ClickHouse deployment with two collectors' connections to it.
type site struct {
	options   store.Options
	db, other *store.DB
	sql       driver.Conn
	// org is new for each subtest.
	org string
}

func open(t *testing.T, options store.Options) *store.DB {
	t.Helper()
	db, err := store.Open(t.Context(), options)
	require.NoError(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func connect(t *testing.T, dsn string) driver.Conn {
	t.Helper()
	options, err := clickhouse.ParseDSN(dsn)
	require.NoError(t, err)
	conn, err := clickhouse.Open(options)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func newSite(t *testing.T, servers ...*enginetest.Server) *site {
	t.Helper()
	s := &site{options: store.Options{DSN: servers[0].DSN(), Migrate: true}, org: rand.Text()}
	if len(servers) > 1 {
		s.options.Layout, s.options.Cluster = schema.Sharded, enginetest.Cluster
	}
	s.db = open(t, s.options)
	elsewhere := s.options
	elsewhere.DSN = servers[len(servers)-1].DSN()
	s.other, s.sql = open(t, elsewhere), connect(t, s.options.DSN)
	return s
}

// onEachLayout runs the tests on one engine and on two shards, each in an organization of its own.
func onEachLayout(t *testing.T, tests map[string]func(*testing.T, *site)) {
	onLayout(t, schema.Single, tests)
	onLayout(t, schema.Sharded, tests)
}

// onChosenLayout is for long tests, which take three times as long on shards. `make test-shards` runs them there.
func onChosenLayout(t *testing.T, tests map[string]func(*testing.T, *site)) {
	onLayout(t, chosenLayout(), tests)
}

func chosenLayout() schema.Layout {
	if os.Getenv("SPANLEDGER_TEST_SHARDS") != "" {
		return schema.Sharded
	}
	return schema.Single
}

func onLayout(t *testing.T, layout schema.Layout, tests map[string]func(*testing.T, *site)) {
	t.Run(string(layout), func(t *testing.T) {
		s := startSite(t, layout)
		for name, test := range tests {
			s.org = rand.Text()
			t.Run(name, func(t *testing.T) { test(t, s) })
		}
	})
}

func startSite(t *testing.T, layout schema.Layout) *site {
	if layout == schema.Sharded {
		return newSite(t, enginetest.StartShards(t, 2)...)
	}
	return newSite(t, enginetest.Start(t))
}

func (s *site) filter() ledger.Filter { return ledger.Filter{OrganizationID: s.org} }

// event is a model call in a trace of its own.
func (s *site) event() ledger.Event {
	e := ledger.Event{Type: ledger.APICall, Call: ledger.ModelCall, Target: "model", Time: time.Now()}
	e.TokensInput, e.HasCost, e.CostNanos = 10, true, 1000
	_, _ = rand.Read(e.TraceID[:])
	_, _ = rand.Read(e.SpanID[:])
	return e
}

func (s *site) events(count int) []ledger.Event {
	events := make([]ledger.Event, count)
	for i := range events {
		events[i] = s.event()
	}
	return events
}

// traces turns events into the spans that the processors would have given.
func (s *site) traces(events ...ledger.Event) ptrace.Traces {
	traces := ptrace.NewTraces()
	scopes := traces.ResourceSpans().AppendEmpty().ScopeSpans()
	for i, e := range events {
		if i == 0 || e.Sender != events[i-1].Sender {
			scopes.AppendEmpty().Scope().SetName(e.Sender)
		}
		span := scopes.At(scopes.Len() - 1).Spans().AppendEmpty()
		span.SetTraceID(e.TraceID)
		span.SetSpanID(e.SpanID)
		span.SetParentSpanID(e.ParentSpanID)
		if !e.Time.IsZero() {
			span.SetStartTimestamp(pcommon.NewTimestampFromTime(e.Time))
			span.SetEndTimestamp(span.StartTimestamp() + pcommon.Timestamp(e.DurationNs))
		}
		if e.Failed {
			span.Status().SetCode(ptrace.StatusCodeError)
		}
		a := span.Attributes()
		for key, value := range map[string]string{
			attr.OrganizationID: s.org, attr.ProjectID: cmp.Or(e.ProjectID, "project-id"), attr.SourceID: e.SourceID,
			attr.EventType: e.Type, attr.Actor: e.Actor, attr.Action: e.Action, attr.Target: e.Target,
			attr.Customer: e.Customer, attr.Thread: e.Thread, attr.Doubt: string(e.Doubt),
		} {
			a.PutStr(key, value)
		}
		a.PutInt(attr.TokensInput, int64(e.TokensInput))
		a.PutInt(attr.TokensOutput, int64(e.TokensOutput))
		a.PutInt(attr.TokensAllInput, int64(e.AllInput()))
		a.PutInt(attr.TokensCacheRead, int64(e.TokensCacheRead))
		a.PutInt(attr.ResponseKey, int64(e.PairKey))
		a.PutInt(attr.CallKey, int64(e.CallKey))
		a.PutBool(attr.Wrapper, e.Wrapper)
		a.PutBool(attr.FromLog, e.FromLog)
		if e.HasCost {
			a.PutInt(attr.CostNanos, int64(e.CostNanos))
		}
		if e.HasEstimate {
			a.PutInt(attr.EstimatedCostNanos, int64(e.EstimateNanos))
		}
	}
	return traces
}

func spanAt(traces ptrace.Traces, i int) ptrace.Span {
	return traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(i)
}

func (s *site) write(t *testing.T, events ...ledger.Event) {
	t.Helper()
	require.NoError(t, s.db.Write(t.Context(), s.traces(events...)))
}

func (s *site) total(t *testing.T) ledger.Totals {
	t.Helper()
	spend, err := s.db.Spend(t.Context(), s.filter(), ledger.ByUser)
	require.NoError(t, err)
	return spend.Total
}

// count is the organization's rows in a table or view that meet a condition.
func (s *site) count(t *testing.T, table, condition string) int {
	t.Helper()
	var count uint64
	query := "SELECT count() FROM " + table + " WHERE organization_id = ? AND (" + condition + ")"
	require.NoError(t, s.sql.QueryRow(context.Background(), query, s.org).Scan(&count))
	return int(count)
}

var publicViews = []string{"recorded_spans", "governance_kpis", "governance_ocsf_events"}

func idsOf(events []ledger.Event) []pcommon.SpanID {
	ids := make([]pcommon.SpanID, len(events))
	for i, e := range events {
		ids[i] = e.SpanID
	}
	return ids
}
