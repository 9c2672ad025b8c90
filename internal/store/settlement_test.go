package store_test

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/verdict"
	"github.com/spanledger/spanledger/internal/totals/totalstest"
)

func TestSettlement(t *testing.T) {
	t.Parallel()
	onChosenLayout(t, map[string]func(*testing.T, *site){
		"matches the bill in any order":       matchesTheBill,
		"judges a large trace apart":          judgesALargeTrace,
		"pairs with a copy in a large trace":  pairsAcrossALargeTrace,
		"names an id that too many calls had": namesACrowdedID,
		"keeps organizations apart":           keepsOrganizationsApart,
		"says when it is held up":             saysWhenHeldUp,
	})
}

// children makes calls of 10 tokens below a span, numbered from first.
func (s *site) children(parent ledger.Event, first, count int) []ledger.Event {
	events := make([]ledger.Event, count)
	for i := range events {
		events[i] = s.event()
		events[i].ProjectID, events[i].SourceID, events[i].TraceID, events[i].ParentSpanID = parent.ProjectID, parent.SourceID, parent.TraceID, parent.SpanID
		binary.BigEndian.PutUint64(events[i].SpanID[:], uint64(first+i+1))
	}
	return events
}

func (s *site) agent(project string) ledger.Event {
	agent := s.event()
	agent.ProjectID, agent.Wrapper, agent.Actor = project, true, "ana"
	return agent
}

func (s *site) spend(t *testing.T, project string) ledger.Breakdown {
	t.Helper()
	filter := s.filter()
	filter.ProjectID = project
	spend, err := s.db.Spend(t.Context(), filter, ledger.ByUser)
	require.NoError(t, err)
	return spend
}

// final is a report once no trace waits, which on a busy machine may take more than one read's patience.
func (s *site) final(t *testing.T, project string) (spend ledger.Breakdown) {
	t.Helper()
	require.Eventually(t, func() bool {
		spend = s.spend(t, project)
		return !slices.ContainsFunc(spend.Caveats, func(c ledger.Caveat) bool { return c.Cause == ledger.TraceWaiting || c.Cause == ledger.Behind })
	}, time.Minute, time.Millisecond)
	return spend
}

func (s *site) verify(t *testing.T, repair bool) (all ledger.Verification) {
	t.Helper()
	for query := (ledger.VerifyQuery{OrganizationID: s.org, Repair: repair}); ; {
		step, err := s.db.Verify(t.Context(), query)
		require.NoError(t, err)
		all.Checked, all.Unjudged, all.Outdated = all.Checked+step.Checked, all.Unjudged+step.Unjudged, all.Outdated+step.Outdated
		all.Differences = append(all.Differences, step.Differences...)
		if query.Cursor = step.Next; step.Next == "" {
			return all
		}
	}
}

// Copies arrive shuffled, in many inserts and some twice, while slices are cut and summed.
func matchesTheBill(t *testing.T, s *site) {
	random := rand.New(rand.NewPCG(13, 14))
	s.cutSlicesAt(200)
	var events []ledger.Event
	var bill totalstest.Bill
	var sent uint64
	for range 150 {
		run, b := totalstest.BilledRun(random, "Ana@example.com", time.Now().Add(-time.Hour))
		events = append(events, run...)
		bill = totalstest.Bill{Calls: bill.Calls + b.Calls, Input: bill.Input + b.Input, Output: bill.Output + b.Output, CacheRead: bill.CacheRead + b.CacheRead, Nanos: bill.Nanos + b.Nanos}
		if slices.ContainsFunc(run, func(e ledger.Event) bool { return e.SourceID != "" }) {
			sent += b.Nanos
		}
	}
	deliveries := slices.Concat(events, events[:len(events)/5])
	random.Shuffle(len(deliveries), func(i, j int) { deliveries[i], deliveries[j] = deliveries[j], deliveries[i] })
	for request := range slices.Chunk(deliveries, 150) {
		require.NoError(t, s.other.Write(t.Context(), s.traces(request...)))
		_, err := s.db.Tend(t.Context())
		require.NoError(t, err)
	}
	for range 2 {
		spend := s.final(t, "app")
		require.Len(t, spend.Rows, 1)
		got := spend.Rows[0]
		assert.Equal(t, "ana@example.com", got.Key)
		assert.Equal(t, bill, totalstest.Bill{
			Calls: got.ModelCalls, Input: got.TokensInput, Output: got.TokensOutput, CacheRead: got.TokensCacheRead, Nanos: uint64(got.Spend().Shift(9).IntPart()),
		})
		assert.Equal(t, got.Spend().String(), s.total(t).Spend().String(), "the gateway adds nothing")
		windows, err := s.db.Windows(t.Context(), s.org, "gateway")
		require.NoError(t, err)
		assert.Equal(t, ledger.Dollars(sent).String(), windows.Day.CostUSD.String(), "its health has all that it sent")
		filter := s.filter()
		filter.Since, filter.Until = time.Now().Add(-24*time.Hour), time.Now()
		requireSameRows(t, s.viaSQL(t, filter, "actor"), s.spend(t, "").Rows)
		s.summarize(t)
	}
	assert.Equal(t, ledger.Verification{Checked: uint64(len(deliveries))}, s.verify(t, false))
}

func judgesALargeTrace(t *testing.T, s *site) {
	s.cutSlicesAt(500)
	agent := s.agent("large")
	calls := s.children(agent, 0, 3*verdict.LargeTrace)
	for request := range slices.Chunk(calls, 700) {
		s.write(t, request...)
		s.summarize(t)
	}
	s.write(t, append(calls[:5:5], calls[len(calls)-5:]...)...)
	s.write(t, agent, calls[1500])
	trail, _ := s.readAll(t, ledger.Position{}, 5000)
	assert.Len(t, trail, len(calls)+1, "repeats are known before the trace is judged")

	spend := s.final(t, "large")
	require.Len(t, spend.Rows, 1)
	assert.Equal(t, []any{"ana", uint64(len(calls) + 1), uint64(10 * len(calls))}, []any{spend.Rows[0].Key, spend.Total.Events, spend.Total.TokensInput})
	assert.Empty(t, spend.Caveats)
	assert.Empty(t, s.verify(t, false).Differences)
}

func pairsAcrossALargeTrace(t *testing.T, s *site) {
	relayed := s.agent("sources")
	relayed.SourceID, relayed.Usage, relayed.Actor = "gateway", ledger.Usage{}, ""
	own := s.event()
	own.ProjectID, own.PairKey, own.HasCost, own.CostNanos = "app", rand.Uint64()>>1, false, 0
	s.write(t, own)
	copies := s.children(relayed, 0, 2*verdict.LargeTrace)
	s.write(t, copies[1:]...)
	s.final(t, "")

	copies[0].PairKey, copies[0].Time = own.PairKey, own.Time
	s.write(t, copies[0])
	spend := s.spend(t, "app")
	assert.True(t, spend.Provisional() || spend.Total.CostUSD.IsPositive(), "the project's report knows of the other's trace")
	assert.Equal(t, ledger.Dollars(1000).String(), s.final(t, "app").Total.CostUSD.String())
	assert.EqualValues(t, len(copies), s.final(t, "").Total.ModelCalls)
}

func namesACrowdedID(t *testing.T, s *site) {
	events, id := s.events(ledger.MaxCopies+2), rand.Uint64()>>1
	for i := range events {
		events[i].PairKey, events[i].Time = id, time.Now().Add(-time.Duration(i)*time.Minute)
	}
	s.write(t, events[1:]...)
	s.total(t)
	s.write(t, events[0])
	spend := s.final(t, "")
	assert.EqualValues(t, len(events), spend.Total.ModelCalls)
	require.Len(t, spend.Caveats, 1)
	assert.Equal(t, ledger.CopiesUnpaired, spend.Caveats[0].Cause)
	assert.Empty(t, s.spend(t, "another project").Caveats)
}

func keepsOrganizationsApart(t *testing.T, s *site) {
	mine, theirs := *s, *s
	theirs.org += "-other"
	records, key := s.events(600), rand.Uint64()>>1
	for i := range records {
		records[i].CallKey, records[i].FromLog = key, true
		if i%2 == 0 {
			records[i].Type, records[i].Usage = ledger.ToolInvocation, ledger.Usage{}
		}
	}
	mine.write(t, records[2:]...)
	mine.total(t)
	mine.write(t, records[:2]...)
	span := records[3]
	span.FromLog = false
	theirs.write(t, span, records[2])
	assert.EqualValues(t, 1, theirs.total(t).ModelCalls)
	assert.EqualValues(t, 300, mine.total(t).ModelCalls)
	assert.Zero(t, mine.count(t, "event_store", "version > 0"), "no row is written again")
}

func saysWhenHeldUp(t *testing.T, s *site) {
	before := time.Now()
	assert.False(t, s.spend(t, "").SettledThrough.Before(before))
	agent, idle := s.agent("app"), *s
	idle.org += "-idle"
	require.NoError(t, s.other.WriteHalfway(t.Context(), s.traces(s.event()), func() error {
		held := time.Now()
		s.write(t, agent)
		s.write(t, s.children(agent, 0, 1)...)
		spend := s.spend(t, "app")
		assert.Equal(t, []ledger.Caveat{{Cause: ledger.Behind}}, spend.Caveats)
		assert.True(t, spend.SettledThrough.Before(held))
		assert.EqualValues(t, 2, spend.Total.Events)
		page, err := s.db.After(t.Context(), s.filter(), ledger.Position{}, 10)
		assert.True(t, page.Provisional())
		assert.False(t, idle.spend(t, "").Provisional(), "it has nothing that waits")
		return err
	}))
	spend := s.final(t, "app")
	assert.Equal(t, []any{uint64(10), false}, []any{spend.Total.TokensInput, spend.Provisional()})
}

// One pass meets both requests, so the copies are new to it, and have a single row in the index.
func TestCopiesOfOneRequestStayPairedWhenARootComesLate(t *testing.T) {
	t.Parallel()
	s := startSite(t, chosenLayout())
	s.db.StopBackground()
	s.other.StopBackground()
	roots := []ledger.Event{s.agent("app"), s.agent("app")}
	var calls []ledger.Event
	for i := range roots {
		roots[i].Usage, roots[i].Call = ledger.Usage{}, ledger.NoCall
		call, copied := s.children(roots[i], 0, 1)[0], s.event()
		call.PairKey = rand.Uint64() >> 1
		copied.ProjectID, copied.PairKey = call.ProjectID, call.PairKey
		// Either of the two may be the one that counts.
		if calls = append(calls, call, copied); i == 0 {
			calls[0].HasCost, calls[0].CostNanos = false, 0
		}
	}
	s.write(t, calls...)
	s.write(t, roots...)
	total := s.total(t)
	assert.EqualValues(t, 2, total.ModelCalls)
	assert.EqualValues(t, 20, total.TokensInput)
}

func TestATracePastTheLimitSpoilsNothingElse(t *testing.T) {
	t.Parallel()
	s := newSite(t, enginetest.Start(t))
	agent := s.agent("hot")
	const request = 42_000
	sent := 0
	for ; sent <= ledger.MaxJudged; sent += request {
		s.write(t, s.children(agent, sent, request)...)
	}
	s.final(t, "hot")
	rewritten := s.count(t, "event_store", "version > 0 AND NOT is_repeat")

	// The quiet project even has the same trace id.
	quiet := agent
	quiet.ProjectID = "quiet"
	for round := range 3 {
		s.write(t, slices.Concat(s.children(agent, 17*round, 3), s.children(agent, sent-1, 2), s.children(quiet, round, 1))...)
		sent++
	}
	s.write(t, quiet)
	spend := s.final(t, "quiet")
	assert.Equal(t, []any{uint64(30), "ana"}, []any{spend.Total.TokensInput, spend.Rows[0].Key})
	assert.Empty(t, spend.Caveats)

	spend = s.final(t, "hot")
	assert.EqualValues(t, sent, spend.Total.Events, "each span once")
	assert.Equal(t, []ledger.Caveat{{Cause: ledger.TraceTooLarge, ProjectID: "hot", TraceID: agent.TraceID}}, spend.Caveats)
	assert.LessOrEqual(t, s.count(t, "event_store", "version > 0 AND NOT is_repeat AND project_id = 'hot'"), rewritten, "it is not judged again")
	earlier := ledger.Filter{OrganizationID: s.org, Until: time.Now().Add(-time.Hour)}
	past, err := s.db.Spend(t.Context(), earlier, ledger.ByDay)
	require.NoError(t, err)
	assert.Empty(t, past.Caveats, "a period that it has no part in")

	erased, err := s.db.Erase(t.Context(), s.org, "ana")
	require.NoError(t, err)
	assert.EqualValues(t, 4, erased)
}

func TestClosingATraceTellsOfARoundThatDied(t *testing.T) {
	t.Parallel()
	s := newSite(t, enginetest.Start(t))
	s.db.StopBackground()
	s.other.StopBackground()
	s.cutSlicesAt(500)
	agent := s.agent("hot")
	const named = 2 * verdict.LargeTrace
	s.write(t, s.children(agent, 0, named)...)
	s.summarize(t)
	s.write(t, agent)
	s.spend(t, "another") // sets the trace aside, and does not judge it
	require.NoError(t, s.db.JudgeHalfway(t.Context()))

	// Only the index has to say that the trace is past its limit.
	s.exec(t, fmt.Sprintf("INSERT INTO trace_index SELECT * REPLACE (%d AS events) FROM trace_index WHERE key = %d LIMIT 1",
		ledger.MaxJudged, ledger.TraceKey(agent.TraceID)))
	spend := s.final(t, "hot")
	assert.Equal(t, []ledger.Caveat{{Cause: ledger.TraceTooLarge, ProjectID: "hot", TraceID: agent.TraceID}}, spend.Caveats)
	require.Len(t, spend.Rows, 1)
	assert.Equal(t, []any{"ana", uint64(named + 1)}, []any{spend.Rows[0].Key, spend.Rows[0].Events})
}

// One request touches many traces that are each small, but together far more than it justifies reading.
func TestManyTracesAtOnceWaitTheirTurn(t *testing.T) {
	t.Parallel()
	s := newSite(t, enginetest.Start(t))
	s.db.StopBackground()
	s.other.StopBackground()
	var agents, calls []ledger.Event
	for range 60 {
		agents = append(agents, s.agent("busy"))
		calls = append(calls, s.children(agents[len(agents)-1], 0, 900)...)
	}
	s.write(t, calls...)
	s.total(t)
	s.write(t, append(agents, calls[0], calls[len(calls)-1])...)

	assert.Empty(t, s.spend(t, "quiet").Caveats)
	assert.Less(t, s.count(t, "event_store", "version > 0"), len(calls)/2, "another project's read leaves most of them")
	assert.Equal(t, 2, s.count(t, "event_store FINAL", "is_repeat"))
	spend := s.final(t, "busy")
	require.Len(t, spend.Rows, 1)
	assert.EqualValues(t, 10*len(calls), spend.Total.TokensInput)
}

// ClickHouse's clock cannot be moved, so the stored rows are moved ahead of it.
func TestAClockThatStepsBackLosesAndDoublesNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t, enginetest.Start(t))
	old := s.event()
	s.write(t, old)
	require.NoError(t, s.db.AppendChange(t.Context(), ledger.Change{OrganizationID: s.org, Action: "create"}))
	_, cursor := s.readAll(t, ledger.Position{}, 10)
	require.NoError(t, s.db.Close())
	require.NoError(t, s.other.Close())
	for table, column := range map[string]string{
		"event_store": "received_at", "span_store": "received_at", "trace_index": "received_at", "registry_log": "received_at", "settlement": "horizon",
	} {
		s.exec(t, fmt.Sprintf("CREATE OR REPLACE TABLE moved ENGINE = Memory AS SELECT * REPLACE (%[1]s + INTERVAL 10 MINUTE AS %[1]s) FROM %s", column, table),
			"TRUNCATE TABLE "+table, "INSERT INTO "+table+" SELECT * FROM moved")
	}
	cursor.ReceivedAt += int64(10 * time.Minute)
	s.db, s.other = open(t, s.options), open(t, s.options)

	fresh := s.event()
	for range 3 {
		s.write(t, fresh, old)
		require.NoError(t, s.other.Write(t.Context(), s.traces(fresh)))
	}
	require.NoError(t, s.other.AppendChange(t.Context(), ledger.Change{OrganizationID: s.org, Action: "revoke"}))
	assert.EqualValues(t, 2, s.final(t, "").Total.Events)
	exported, _ := s.readAll(t, cursor, 10)
	assert.Equal(t, idsOf([]ledger.Event{fresh}), idsOf(exported))
	changes, err := s.db.Changes(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []string{"create", "revoke"}, []string{changes[0].Action, changes[1].Action})
	assert.Equal(t, 2, s.count(t, "recorded_spans", "true"))
}
