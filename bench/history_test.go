package bench

import (
	"flag"
	"fmt"
	"os"
	"testing"
	"text/tabwriter"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

var (
	historyUsers = flag.Int("history-users", 2_000, "users in BenchmarkReadsOfHistory")
	historyDays  = flag.Int("history-days", 365, "days of history in BenchmarkReadsOfHistory")
)

// modelsPerUser is how many models each user calls on every day, and so their rows of history a day.
const modelsPerUser = 3

// BenchmarkReadsOfHistory stores a year of expired events, has a collector move them into the history, and times reports of them.
func BenchmarkReadsOfHistory(b *testing.B) {
	c := harness.Start(b, harness.Options{Backend: &harness.Backend{DSN: enginetest.Start(b).DSN()}})
	org, conn := c.Default(), harness.Connect(b, c.DSN(b))
	project := harness.JSON[api.Project](b, org, "project", "create", "archive")
	organizationID := harness.Query[string](b, c, "SELECT any(organization_id) FROM registry_log")
	// A read settles, and the horizon is then past all that is stored below.
	org.CLI(b, "spend")
	c.Stop()

	first := time.Now().UTC().Truncate(24*time.Hour).AddDate(0, 0, -30-*historyDays)
	perDay := *historyUsers * modelsPerUser
	for day := range *historyDays {
		require.NoError(b, conn.Exec(b.Context(), fmt.Sprintf(`INSERT INTO event_store (received_at, entry, retention_days, organization_id, project_id,
				trace_id, span_id, event_time, event_type, attributed_actor, target, provider, service, tokens_input, tokens_output, has_estimate, estimate_nanos)
			SELECT toDateTime64(%d + intDiv(number * 86400, %d), 9, 'UTC') AS at, number, 30, ?, ?, randomFixedString(16), randomFixedString(8), at, 'api.call',
				printf('user-%%04d@example.com', number %% %d), concat('model-', toString((number %% %[3]d + intDiv(number, %[3]d)) %% 12)), 'openai', 'app',
				rand(1) %% 500000, rand(2) %% 50000, true, rand(3)
			FROM numbers(%[2]d)`, first.AddDate(0, 0, day).Unix(), perDay, *historyUsers), organizationID, project.ID))
	}
	began := time.Now()
	c.Restart(b)
	require.Eventually(b, func() bool { return harness.Query[uint64](b, c, "SELECT count() FROM event_store") == 0 }, time.Hour, time.Second)
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "\n%d days of %d users\tmoved into the history in %s\n", *historyDays, *historyUsers, time.Since(began).Round(time.Second))
	awaitRest(b, c)
	fmt.Fprintf(table, "history\t%s\n", harness.Query[string](b, c, `SELECT printf('%d rows of %d B', sum(rows), intDiv(sum(bytes_on_disk), sum(rows)))
		FROM system.parts WHERE active AND database = currentDatabase() AND table = 'history'`))

	for _, by := range []string{"user", "model", "month", "day", "user,month"} {
		var times []time.Duration
		for range *samples {
			began := time.Now()
			org.CLI(b, "spend", "--by", by, "--since", first.Format(time.DateOnly))
			times = append(times, time.Since(began))
		}
		spend := harness.JSON[api.Spend](b, org, "spend", "--by", by, "--since", first.Format(time.DateOnly))
		require.EqualValues(b, perDay**historyDays, spend.Total.Events)
		require.Nil(b, spend.CompleteFrom)
		fmt.Fprintf(table, "spend --by %s\tp50 %d ms, p95 %d ms\n", by, quantile(times, 0.5).Milliseconds(), quantile(times, 0.95).Milliseconds())
	}
	began = time.Now()
	org.CLI(b, "erase", "--user", "user-0001@example.com")
	fmt.Fprintf(table, "erase\t%d ms\n\n", time.Since(began).Milliseconds())
	require.NoError(b, table.Flush())
}
