package operations

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/tenancy"
)

func TestEachClassExpiresFromEveryTable(t *testing.T) {
	t.Parallel()
	c := harness.Start(t, on(enginetest.Start(t).DSN()))
	org, conn := c.Default(), harness.Connect(t, c.DSN(t))
	org.CLI(t, "org", "update", "default", "--history", "off")
	const callsPerClass = 4
	for _, class := range tenancy.RetentionClasses {
		name := string(class)
		org.CLI(t, "project", "create", name, "--retention", name)
		harness.Send(t, c.HTTP+"/v1/traces", org.NewKey(t, "--project", name).Secret, calls(callsPerClass/2, name))
		source := org.NewSource(t, "--retention", name)
		harness.Send(t, source.OTLPURL, source.Secret, calls(callsPerClass/2, name))
	}
	requireCalls(t, org, callsPerClass*len(tenancy.RetentionClasses))

	runScript(t, `INSERT INTO backlog (key, received_at, retention_days, large) SELECT retention_days, max(received_at), retention_days, 1
		FROM event_store GROUP BY retention_days`, conn)

	// A table that is added later must expire too, or be named here as holding nothing of a span, or as part of the history.
	tables := value[[]string](t, conn, `SELECT groupArray(name) FROM system.tables WHERE database = currentDatabase()
		AND engine LIKE '%MergeTree' AND name NOT IN ('schema_migrations', 'registry_log', 'credential_activity', 'settlement', 'revisions', 'trail_log',
			'alerts', 'alert_deliveries', 'channel_secrets', 'leases', 'feed_cursors',
			'history', 'history_settings', 'expired_days', 'expired_keys', 'seals')`)
	require.Subset(t, tables, []string{"span_store", "event_store", "trace_index", "summaries", "backlog"})
	classesIn := func(table string) []uint16 {
		return value[[]uint16](t, conn, "SELECT arraySort(groupUniqArray(retention_days)) FROM "+table)
	}

	// ClickHouse's clock cannot be moved, so the rows are stored again with an earlier time of receipt.
	age := 0
	growTo := func(days int) {
		for _, table := range tables {
			earlier := fmt.Sprintf("received_at - toIntervalDay(%d) AS received_at", days-age)
			if table == "summaries" {
				earlier += fmt.Sprintf(", received_after - toIntervalDay(%d) AS received_after", days-age)
			}
			runScript(t, fmt.Sprintf("CREATE OR REPLACE TABLE aged ENGINE = Memory AS SELECT * REPLACE (%[2]s) FROM %[1]s;\n"+
				"TRUNCATE TABLE %[1]s;\nINSERT INTO %[1]s SELECT * FROM aged", table, earlier), conn)
		}
		age = days
	}
	// So few events are summarized only when their hour is over.
	c.Stop()
	growTo(1)
	runScript(t, "TRUNCATE TABLE settlement;\nTRUNCATE TABLE summaries", conn)
	c.Restart(t)
	require.Eventually(t, func() bool {
		return value[bool](t, conn, "SELECT toBool(max(sliced_to) > 0 AND empty(argMax(pending_since, (horizon, step)))) FROM settlement")
	}, harness.Patience, 50*time.Millisecond)

	requireKept := func(classes []tenancy.RetentionClass) {
		t.Helper()
		days, prompts := []uint16{}, []string{}
		for _, class := range classes {
			days, prompts = append(days, class.Days()), append(prompts, string(class))
		}
		requireCalls(t, org, callsPerClass*len(classes))
		for _, view := range publicViews {
			require.EqualValues(t, callsPerClass*len(classes), value[uint64](t, conn, "SELECT count() FROM "+view), "%s on day %d", view, age)
		}
		for _, table := range tables {
			require.Eventually(t, func() bool { return len(classesIn(table)) <= len(days) }, harness.Patience, 50*time.Millisecond,
				"%s on day %d", table, age)
			require.Equal(t, days, classesIn(table), "%s on day %d", table, age)
		}
		assert.ElementsMatch(t, prompts, value[[]string](t, conn, "SELECT groupUniqArray(attributes['gen_ai.prompt']) FROM span_store"))
	}

	for i, class := range tenancy.RetentionClasses {
		// On its last day a class survives even a merge that is forced.
		growTo(int(class.Days()) - 1)
		for _, table := range tables {
			runScript(t, "OPTIMIZE TABLE "+table+" FINAL", conn)
		}
		requireKept(tenancy.RetentionClasses[i:])
		// Afterwards ClickHouse drops it unasked. trace_index is kept a day longer than the rest.
		growTo(int(class.Days()) + 2)
		requireKept(tenancy.RetentionClasses[i+1:])
	}
}
