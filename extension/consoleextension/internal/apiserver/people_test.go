package apiserver

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
	"github.com/spanledger/spanledger/internal/store/storetest"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// secondCollector is a client of another console on the fixture's storage.
func (f *fixture) secondCollector(t *testing.T) *api.Client {
	db := storetest.OpenDSN(t, f.engine.DSN())
	directory := registry.New(db, nil, zap.NewNop())
	directory.Start(t.Context())
	t.Cleanup(func() { directory.Shutdown(t.Context()) })
	svc := service.New(service.Config{Registry: directory, Storage: db, AdminToken: adminToken, Logger: zap.NewNop()})
	t.Cleanup(svc.Close)
	server := httptest.NewServer(New(svc))
	t.Cleanup(server.Close)
	return &api.Client{URL: server.URL, Token: adminToken, Org: "default"}
}

// spendDollars stores one call, whose cost is also its id.
func (f *fixture) spendDollars(t *testing.T, user string, daysAgo int, dollars byte) {
	traces := ptrace.NewTraces()
	span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	span.SetTraceID(pcommon.TraceID{0xff, dollars})
	span.SetSpanID(pcommon.SpanID{1})
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now().AddDate(0, 0, -daysAgo)))
	require.NoError(t, span.Attributes().FromRaw(map[string]any{
		attr.OriginKind: attr.OriginSource, attr.RetentionClass: string(tenancy.ThirtyDays), attr.OrganizationID: f.caller.OrganizationID,
		attr.ProjectID: f.caller.Source.ProjectID, attr.SourceID: f.source.ID,
		attr.EventType: "api.call", attr.Target: "priced", attr.Actor: user, attr.CostNanos: int64(dollars) * ledger.NanosPerDollar,
	}))
	require.NoError(t, f.db.Write(t.Context(), traces))
}

func TestPeople(t *testing.T) {
	f, ctx := newFixture(t), t.Context()
	other := f.secondCollector(t)
	f.spendDollars(t, "ana@example.com", 10, 1)
	f.spendDollars(t, "7f3a", 10, 2)
	f.spendDollars(t, "7f3a", 1, 4)
	f.spendDollars(t, "bo@example.com", 1, 8)
	spendBy := func(by string) map[string]string {
		query := api.SpendQuery{By: by, Filter: api.Filter{Matches: []api.Match{{By: "model", Value: "priced"}}}}
		var spend api.Spend
		require.Eventually(t, func() bool { spend = must(f.admin.Spend(ctx, query)); return !spend.Provisional }, time.Minute, 50*time.Millisecond)
		dollars := map[string]string{}
		for _, row := range spend.Rows {
			dollars[row.Key] = row.Spend().String()
		}
		return dollars
	}
	trail := func() string {
		var lines bytes.Buffer
		must(f.admin.Export(ctx, "", "", 1000, &lines))
		return lines.String()
	}
	file := fmt.Appendf(nil, "user,team,aliases,from\nAna@example.com,Platform,7f3a,\nana@example.com,Research,,%s\nbo@example.com,platform,,\n",
		time.Now().UTC().AddDate(0, 0, -5).Format(time.DateOnly))
	byTeam := map[string]string{"Platform": "11", "Research": "4"}

	t.Run("a refused or dry import stores nothing", func(t *testing.T) {
		_, err := f.admin.ImportPeople(ctx, api.PeopleFile{Content: fmt.Appendf(nil, "%scy@example.com,Sales,7f3a,\n", file)})
		require.ErrorContains(t, err, `nothing was imported: line 5: alias "7f3a" belongs to "ana@example.com" on line 2`)
		assert.Equal(t, 2, must(f.admin.ImportPeople(ctx, api.PeopleFile{Content: file, DryRun: true})).Added)
		assert.Equal(t, http.StatusForbidden, f.call(t, f.viewer.Secret, http.MethodPost, "/orgs/default/people/import", string(file)).status)
		assert.Empty(t, must(f.admin.People(ctx, "")))
	})
	t.Run("an import reaches the past, once", func(t *testing.T) {
		first := must(f.admin.ImportPeople(ctx, api.PeopleFile{Content: file}))
		again := must(other.ImportPeople(ctx, api.PeopleFile{Content: file}))
		assert.Equal(t, []any{2, ""}, []any{again.Unchanged, again.ID})
		assert.Equal(t, byTeam, spendBy("team"))
		assert.Equal(t, map[string]string{"ana@example.com": "7", "bo@example.com": "8"}, spendBy("user"))
		require.Eventually(t, func() bool { return bytes.Contains([]byte(trail()), []byte(first.ID)) }, time.Minute, 50*time.Millisecond)
		for _, change := range must(f.db.Changes(ctx)) {
			assert.NotContains(t, fmt.Sprint(change), "ana@")
		}
	})
	t.Run("a team's token sees its own members", func(t *testing.T) {
		lead := *f.admin
		lead.Token = must(f.admin.IssueToken(ctx, api.NewToken{Name: "lead", Team: "Research"})).Secret
		listed := must(lead.People(ctx, ""))
		require.Len(t, listed, 1)
		assert.NotContains(t, fmt.Sprint(listed), "Platform")
		_, err := lead.People(ctx, "Platform")
		assert.Equal(t, http.StatusForbidden, api.StatusOf(err))
	})
	t.Run("two collectors lose no change", func(t *testing.T) {
		var imports sync.WaitGroup
		for at, client := range []*api.Client{f.admin, other} {
			imports.Go(func() {
				for n := range 3 {
					_, err := client.ImportPeople(ctx, api.PeopleFile{Content: fmt.Appendf(nil, "user,team\nuser-%d-%d,Crowd\n", at, n)})
					assert.NoError(t, err)
				}
			})
		}
		imports.Wait()
		assert.Len(t, must(f.admin.People(ctx, "crowd")), 6)
	})
	t.Run("erasure takes the aliases and keeps the teams' totals", func(t *testing.T) {
		assert.EqualValues(t, 3, must(f.admin.Erase(ctx, "7f3a")).Spans)
		assert.Equal(t, byTeam, spendBy("team"))
		assert.Equal(t, map[string]string{ledger.Erased: "7", "bo@example.com": "8"}, spendBy("user"))
		assert.Empty(t, must(other.People(ctx, "Research")))
		editions := 0
		for _, change := range must(f.db.Changes(ctx)) {
			for number := uint64(1); change.Kind == "people" && number < 20; number++ {
				if stored := must(f.db.ReadEdition(ctx, f.caller.OrganizationID, ledger.Edition{Number: number, ID: change.SubjectID})); stored != nil {
					editions++
					assert.NotRegexp(t, "ana@|7f3a\\b", fmt.Sprint(stored.Profiles()))
				}
			}
		}
		assert.Equal(t, 1, editions)
	})
}
