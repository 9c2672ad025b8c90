package upgrade

import (
	"flag"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/store/engine"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/schema"
)

var cutEvery = flag.Int("cut-every", 5, "statements between the places where a migration is cut short")

// release is a folder with a released commit's binaries and config, named for its format.
type release string

func (r release) file(name string) string { return filepath.Join(string(r), name) }

func TestEveryReleaseUpgrades(t *testing.T) {
	t.Parallel()
	folders, err := filepath.Glob(filepath.Join(enginetest.Root(t), ".build", "releases", "*"))
	require.NoError(t, err)
	require.NotEmpty(t, folders, "run `make test-upgrade`, which builds the released commits")
	for _, folder := range folders {
		t.Run("format "+filepath.Base(folder), release(folder).upgrades)
	}
}

func (r release) upgrades(t *testing.T) {
	c := harness.Prepare(t, harness.Options{Config: r.file("config.example.yaml"), Backend: &harness.Backend{}})
	c.Program, c.CLIProgram = r.file("otelcol-spanledger"), r.file("spanledger")
	c.Restart(t)
	s := fill(t, c)
	// A collector stores its credentials' last uses when it stops.
	c.Restart(t)
	views := publicViews(t, c)
	said, totals, shown := s.everything(t), s.totals(t), s.viewContents(t, views)
	require.NoError(t, harness.Connect(t, c.DSN(t)).Exec(t.Context(), "BACKUP DATABASE spanledger TO File('released')"))

	c.Program = ""
	c.Restart(t)
	t.Run("the released CLI gets the same answers", func(t *testing.T) { said.requireKept(t, s.everything(t)) })
	c.CLIProgram = ""
	t.Run("and so does today's", func(t *testing.T) { said.requireKept(t, s.everything(t)) })
	t.Run("the views are the same", func(t *testing.T) { assert.Equal(t, shown, s.viewContents(t, views)) })
	t.Run("an export goes on from its cursor", s.cursorWorks)
	t.Run("new spans meet the old", s.newSpansMeetTheOld)
	t.Run("each secret does what it did", s.secretsWork)
	c.CLIProgram = r.file("spanledger")
	t.Run("the released CLI makes changes", s.changesWork)
	c.Stop()

	t.Run("a migration that was cut short is finished", func(t *testing.T) {
		r.afterEachCut(t, c.DataDir, func(resumed *harness.Collector) {
			s.org.Collector, s.bulk.Collector = resumed, resumed
			totals.requireKept(t, s.totals(t))
			assert.Equal(t, shown, s.viewContents(t, views))
		})
	})
}

// afterEachCut restores the release's store, runs the later migrations up to each cut in turn, and starts a collector on that.
func (r release) afterEachCut(t *testing.T, dataDir string, check func(*harness.Collector)) {
	format, err := strconv.ParseUint(filepath.Base(string(r)), 10, 32)
	require.NoError(t, err)
	later, err := schema.NewScript(schema.Target{Database: schema.DefaultDatabase, Layout: schema.Single}, uint32(format))
	require.NoError(t, err)

	server := enginetest.StartWith(t, engine.Options{DataDir: dataDir})
	admin := harness.Connect(t, server.DSN()+"?database=default")
	for done := range len(later.Statements) + 1 {
		if (len(later.Statements)-done)%*cutEvery != 0 {
			continue
		}
		restore := []string{"DROP DATABASE spanledger SYNC", "RESTORE DATABASE spanledger FROM File('released')"}
		for _, statement := range slices.Concat(restore, later.Statements[:done]) {
			require.NoError(t, admin.Exec(t.Context(), statement), statement)
		}
		c := harness.Start(t, harness.Options{Config: r.file("config.example.yaml"), Backend: &harness.Backend{DSN: server.DSN()}})
		require.Equal(t, later.Version, harness.Query[uint32](t, c, "SELECT max(version) FROM schema_migrations"))
		check(c)
		require.False(t, t.Failed(), "after %d statements", done)
		c.Stop()
	}
}

func (s *oldStore) cursorWorks(t *testing.T) {
	exported := s.org.CLI(t, "ocsf", "export", "--cursor-file", s.cursorFile)
	assert.Empty(t, losses("", decodeLines(t, s.afterCursor), decodeLines(t, exported)))
	assert.Empty(t, s.org.CLI(t, "ocsf", "export", "--cursor-file", s.cursorFile))
}

func (s *oldStore) newSpansMeetTheOld(t *testing.T) {
	before := harness.JSON[api.Spend](t, s.org, "spend", "--by", "user").Total
	s.live[0].send(t, call(1, 2), agent(1, "someone-else"), agent(s.awaitsParent, person))

	after := harness.JSON[api.Spend](t, s.org, "spend", "--by", "user")
	assert.Equal(t, before.Events+1, after.Total.Events, "the retries are known, and the late parent is new")
	assert.Equal(t, "8", after.Total.CostUSD.String())
	spent := map[string]string{}
	for _, row := range after.Rows {
		spent[row.Key] = row.CostUSD.String()
	}
	assert.Equal(t, map[string]string{person: "7", "(erased)": "1"}, spent)
	assert.Len(t, decodeLines(t, s.org.CLI(t, "ocsf", "export", "--cursor-file", s.cursorFile)), 1)
}

func (s *oldStore) secretsWork(t *testing.T) {
	before := harness.JSON[api.Spend](t, s.org, "spend").Total.Events
	for _, f := range s.live {
		f.send(t, call(s.newTrace(), 1))
	}
	for _, f := range s.ended {
		assert.Equal(t, http.StatusUnauthorized, harness.Post(t, f.url, f.secret, []byte("{}")).Status)
	}
	viewer := api.Client{URL: s.org.Console, Token: s.viewer, Org: s.org.Slug}
	spend, err := viewer.Spend(t.Context(), api.SpendQuery{})
	require.NoError(t, err)
	assert.Equal(t, before+uint64(len(s.live)), spend.Total.Events)
}

func (s *oldStore) changesWork(t *testing.T) {
	s.org.CLI(t, "project", "create", "later", "--content", "drop")
	feed{s.live[0].url, s.org.NewKey(t, "--project", "later").Secret}.send(t, call(s.newTrace(), 1))
	assert.Contains(t, s.org.CLI(t, "spend", "--project", "later"), "$1.0000")

	erased := harness.JSON[api.Erasure](t, s.org, "erase", "--user", person)
	assert.EqualValues(t, 3*2*len(retentionClasses)+2, erased.Spans)
	for _, table := range []string{"span_store", "event_store", "summaries"} {
		query := fmt.Sprintf("SELECT countIf(position(toString(tuple(*)), ?) > 0) FROM %s", table)
		assert.Zero(t, harness.Query[uint64](t, s.org.Collector, query, person), table)
	}
}
