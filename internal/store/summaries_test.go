package store_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/summary"
	"github.com/spanledger/spanledger/internal/totals/totalstest"
)

func TestSummaries(t *testing.T) {
	t.Parallel()
	onChosenLayout(t, map[string]func(*testing.T, *site){
		"agree with the events": summariesAgreeWithEvents,
		"forget the erased":     summariesForgetTheErased,
	})
}

func (s *site) cutSlicesAt(events uint64) {
	s.db.CutSlicesAt(events)
	s.other.CutSlicesAt(events)
}

// summarize returns when every slice that can be cut has its summary.
func (s *site) summarize(t *testing.T) {
	t.Helper()
	s.total(t)
	require.Eventually(t, func() bool {
		finished, err := s.db.Tend(t.Context())
		return assert.NoError(t, err) && finished
	}, time.Minute, time.Millisecond)
}

func (s *site) exec(t *testing.T, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		require.NoError(t, s.sql.Exec(t.Context(), statement))
	}
}

// viaSQL groups governance_kpis, which reads no summary.
func (s *site) viaSQL(t *testing.T, filter ledger.Filter, key string) map[string]ledger.Totals {
	t.Helper()
	result, err := s.sql.Query(t.Context(), `SELECT toString(`+key+`) AS key, count(), sum(errors), sum(cost_usd), sum(estimated_cost_usd),
		sum(tokens_input_all), sum(tokens_output_all), sum(unpriced),
		sum(tokens_cache_read), sum(tokens_cache_write), sum(tokens_reasoning), sum(model_calls), sum(tool_calls),
		sum(cache_saved_usd), sum(tokens_cache_unpriced) FROM governance_kpis
		WHERE organization_id = ? AND ? IN ('', project_id) AND ? IN ('', source_id) AND ? IN ('', origin)
			AND toUnixTimestamp64Milli(event_time) BETWEEN ? AND ? GROUP BY key`,
		s.org, filter.ProjectID, filter.SourceID, filter.Origin, filter.Since.UnixMilli(), filter.Until.UnixMilli()-1)
	require.NoError(t, err)
	defer result.Close()
	found := map[string]ledger.Totals{}
	for result.Next() {
		var r ledger.Row
		require.NoError(t, result.Scan(append([]any{&r.Key}, summary.Targets(&r.Totals)...)...))
		found[r.Key] = r.Totals
	}
	require.NoError(t, result.Err())
	return found
}

func requireSameRows(t *testing.T, want map[string]ledger.Totals, rows []ledger.Row, about ...any) {
	t.Helper()
	got := map[string]ledger.Totals{}
	for _, row := range rows {
		got[row.Key] = row.Totals
	}
	require.Equal(t, fmt.Sprint(want), fmt.Sprint(got), about...)
}

var kpiColumns = map[ledger.Dimension]string{
	ledger.ByUser: "actor", ledger.ByModel: "model", ledger.ByProject: "project_id", ledger.BySource: "source_id", ledger.ByDay: "day",
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// Spans arrive shuffled and some twice, through two collectors that cut and summarize meanwhile.
func summariesAgreeWithEvents(t *testing.T, s *site) {
	random := rand.New(rand.NewPCG(7, 8))
	s.cutSlicesAt(250)
	end := time.Now().Truncate(time.Hour)
	// Many times fall on the edge of a summary's part, or just beside it.
	anyTime := func() time.Time {
		at := end.Add(-time.Duration(random.Int64N(int64(30 * time.Hour))))
		return at.Truncate(pick(random, time.Millisecond, time.Minute, 5*time.Minute, time.Hour)).Add(pick(random, 0, 0, -time.Millisecond))
	}
	var events []ledger.Event
	for range 300 {
		project, source := pick(random, "p1", "p2"), pick(random, "", "s1", "s2")
		for _, e := range totalstest.RandomTrace(random) {
			e.ProjectID, e.SourceID, e.Time, e.Target, e.Failed = project, source, anyTime(), pick(random, "", "m1", "m2"), random.IntN(9) == 0
			events = append(events, e)
		}
	}
	deliveries := slices.Concat(events, events[:len(events)/4])
	random.Shuffle(len(deliveries), func(i, j int) { deliveries[i], deliveries[j] = deliveries[j], deliveries[i] })

	compare := func() {
		filter := s.filter()
		filter.ProjectID, filter.SourceID = pick(random, "", "", "p1"), pick(random, "", "", "", "s1")
		filter.Origin = pick(random, "", "", "", attr.OriginSource)
		filter.Since = anyTime().Add(-6 * time.Hour)
		filter.Until = filter.Since.Add(pick(random, 7*time.Hour, 8*time.Hour+time.Millisecond, 20*time.Hour+17*time.Minute))
		for by, column := range kpiColumns {
			spend, err := s.other.Spend(t.Context(), filter, by)
			require.NoError(t, err)
			requireSameRows(t, s.viaSQL(t, filter, column), spend.Rows, "%s %+v", by, filter)
		}
		s.compareOverview(t, ledger.OverviewQuery{
			Filter: filter, Step: pick(random, 7*time.Minute, 5*time.Minute, time.Hour, 6*time.Hour),
			StackBy: pick(random, ledger.ByUser, ledger.ByUser, ledger.ByModel, ledger.ByProject, ledger.BySource),
		})
	}
	for part := range slices.Chunk(deliveries, len(deliveries)/2+1) {
		var group errgroup.Group
		for i, db := range []*store.DB{s.db, s.other} {
			group.Go(func() error {
				for request := range slices.Chunk(part[i*len(part)/2:(i+1)*len(part)/2], 150) {
					if err := db.Write(t.Context(), s.traces(request...)); err != nil {
						return err
					}
					if _, err := db.Tend(t.Context()); err != nil {
						return err
					}
				}
				return nil
			})
		}
		require.NoError(t, group.Wait())
		compare()
		s.summarize(t)
		compare()
		compare()
	}
	require.Positive(t, s.count(t, "summaries", "notEmpty(names)"))
}

func (s *site) compareOverview(t *testing.T, query ledger.OverviewQuery) {
	t.Helper()
	overview, err := s.db.Overview(t.Context(), query)
	require.NoError(t, err)
	for by, rows := range map[ledger.Dimension][]ledger.Row{ledger.ByUser: overview.ByUser, ledger.ByModel: overview.ByModel, ledger.BySource: overview.BySource} {
		requireSameRows(t, s.viaSQL(t, query.Filter, kpiColumns[by]), rows, "%s %+v", by, query)
	}
	earlier := query.Filter
	earlier.Since, earlier.Until = query.Since.Add(-query.Until.Sub(query.Since)), query.Since
	require.Equal(t, fmt.Sprint(s.viaSQL(t, earlier, "''")[""]), fmt.Sprint(overview.Previous), "%+v", query)

	want, got := map[string]string{}, map[string]string{}
	place := fmt.Sprintf("concat(intDiv(toUnixTimestamp64Milli(event_time), %[1]d) * %[1]d, ' ', %s)", query.Step.Milliseconds(), kpiColumns[query.StackBy])
	for key, totals := range s.viaSQL(t, query.Filter, place) {
		if !totals.Spend().IsZero() {
			want[key] = totals.Spend().String()
		}
	}
	for _, point := range overview.Series {
		got[fmt.Sprint(point.Start.UnixMilli(), " ", point.Key)] = point.Spend.String()
	}
	require.Equal(t, want, got, "%+v", query)
}

func summariesForgetTheErased(t *testing.T, s *site) {
	s.cutSlicesAt(1)
	events := s.events(3)
	events[0].Actor, events[1].Actor, events[2].Actor = "leaver", "leaver", "stayer"
	s.write(t, events[0])
	s.write(t, events[1:]...)
	s.summarize(t)
	require.Positive(t, s.count(t, "summaries", "arrayExists(name -> position(name, 'leaver') > 0, names)"))

	_, err := s.other.Erase(t.Context(), s.org, "leaver")
	require.NoError(t, err)
	assert.Zero(t, s.count(t, "summaries", "arrayExists(name -> position(name, 'leaver') > 0, names)"))
	spend, err := s.db.Spend(t.Context(), s.filter(), ledger.ByUser)
	require.NoError(t, err)
	require.Len(t, spend.Rows, 2)
	assert.Equal(t, []any{ledger.Erased, uint64(2), "stayer"}, []any{spend.Rows[0].Key, spend.Rows[0].Events, spend.Rows[1].Key})
}

func TestSummariesThroughMishaps(t *testing.T) {
	t.Parallel()
	s := newSite(t, enginetest.Start(t))
	s.db.StopBackground()
	s.other.StopBackground()
	for name, test := range map[string]func(*testing.T){
		"reports read them and not the events": func(t *testing.T) {
			s.write(t, s.events(3)...)
			s.summarize(t)
			s.exec(t, "TRUNCATE TABLE event_store")
			assert.Equal(t, uint64(3), s.total(t).Events)
		},
		"a pass dies after its verdicts": func(t *testing.T) {
			s.overturnSummarized(t, func() { require.NoError(t, s.other.SettleHalfway(t.Context())) })
		},
		"they are lost": func(t *testing.T) {
			s.overturnSummarized(t, func() { s.exec(t, "TRUNCATE TABLE summaries") })
		},
		"the checkpoints are lost, and slices are cut elsewhere": func(t *testing.T) {
			for range 4 {
				s.write(t, s.event())
			}
			s.summarize(t)
			s.exec(t, "TRUNCATE TABLE settlement")
			s.cutSlicesAt(2)
			s.summarize(t)
			assert.Equal(t, uint64(4), s.total(t).Events)
		},
		"part of a slice expires": func(t *testing.T) { s.expirePartOfSlice(t) },
	} {
		s.exec(t, "TRUNCATE TABLE event_store", "TRUNCATE TABLE summaries", "TRUNCATE TABLE settlement")
		s.cutSlicesAt(1)
		t.Run(name, test)
	}
}

// overturnSummarized sends a call whose parent is in a summary, and lets something happen before it is settled.
func (s *site) overturnSummarized(t *testing.T, happen func()) {
	parent, child := s.event(), s.event()
	parent.Wrapper, child.TraceID, child.ParentSpanID = true, parent.TraceID, parent.SpanID
	s.write(t, parent)
	s.summarize(t)
	s.write(t, child)
	happen()
	for range 2 {
		total := s.total(t)
		assert.Equal(t, []uint64{2, 10}, []uint64{total.Events, total.TokensInput})
		s.summarize(t)
	}
}

// expirePartOfSlice stores an event for each minute of the four hours around the end of their 30 days.
func (s *site) expirePartOfSlice(t *testing.T) {
	s.cutSlicesAt(1000)
	s.exec(t, fmt.Sprintf(`INSERT INTO event_store (received_at, entry, retention_days, organization_id, event_time)
		SELECT now64(9) - INTERVAL 30 DAY + toIntervalSecond(toInt64(number) * 60 - 7201), number, 30, '%s', now() FROM numbers(240)`, s.org))
	s.summarize(t)
	require.Positive(t, s.count(t, "summaries", "true"))
	before := s.count(t, "governance_kpis", "true")
	total := int(s.total(t).Events)
	assert.Contains(t, []int{before, s.count(t, "governance_kpis", "true")}, total)
	assert.InDelta(t, 119, total, 1)
}
