package operations

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// longPrompt is long enough to be stored as shared text.
func longPrompt(word string) string { return strings.Repeat(word+" ", 5000/len(word)) }

func TestEachClassExpiresFromEveryTable(t *testing.T) {
	t.Parallel()
	c := harness.Start(t, on(enginetest.Start(t).DSN()))
	org, conn := c.Default(), harness.Connect(t, c.DSN(t))
	org.CLI(t, "org", "update", "default", "--history", "off")
	const callsPerClass = 4
	for _, class := range tenancy.RetentionClasses {
		name := string(class)
		org.CLI(t, "project", "create", name, "--retention", name)
		harness.Send(t, c.HTTP+"/v1/traces", org.NewKey(t, "--project", name).Secret, calls(callsPerClass/2, longPrompt(name)))
		source := org.NewSource(t, "--retention", name)
		harness.Send(t, source.OTLPURL, source.Secret, calls(callsPerClass/2, longPrompt(name)))
	}
	requireCalls(t, org, callsPerClass*len(tenancy.RetentionClasses))

	runScript(t, `INSERT INTO backlog (key, received_at, retention_days, large) SELECT retention_days, max(received_at), retention_days, 1
		FROM event_store GROUP BY retention_days`, conn)

	// A table that is added later must expire too, or be named here as holding nothing of a span, or as part of the history.
	// text_store has no classes, and is looked at apart.
	tables := value[[]string](t, conn, `SELECT groupArray(name) FROM system.tables WHERE database = currentDatabase()
		AND engine LIKE '%MergeTree' AND name NOT IN ('schema_migrations', 'registry_log', 'credential_activity', 'settlement', 'revisions', 'trail_log',
			'alerts', 'alert_deliveries', 'channel_secrets', 'leases', 'feed_cursors', 'people', 'tag_values',
			'history', 'history_settings', 'expired_days', 'expired_keys', 'seals', 'text_store')`)
	require.Subset(t, tables, []string{"span_store", "event_store", "trace_index", "summaries", "backlog"})
	classesIn := func(table string) []uint16 {
		return value[[]uint16](t, conn, "SELECT arraySort(groupUniqArray(retention_days)) FROM "+table)
	}

	// ClickHouse's clock cannot be moved, so the rows are stored again with an earlier time of receipt.
	age := 0
	growTo := func(days int) {
		for _, table := range append([]string{"text_store"}, tables...) {
			earlier := fmt.Sprintf("received_at - toIntervalDay(%d) AS received_at", days-age)
			switch table {
			case "summaries":
				earlier += fmt.Sprintf(", received_after - toIntervalDay(%d) AS received_after", days-age)
			case "text_store":
				earlier = fmt.Sprintf("expires_at - toIntervalDay(%d) AS expires_at", days-age)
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
			days, prompts = append(days, class.Days()), append(prompts, longPrompt(string(class)))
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
		assert.ElementsMatch(t, prompts, value[[]string](t, conn, "SELECT groupUniqArray(attributes['gen_ai.prompt']) FROM recorded_spans"))
	}

	for i, class := range tenancy.RetentionClasses {
		// On its last day a class survives even a merge that is forced.
		growTo(int(class.Days()) - 1)
		for _, table := range tables {
			runScript(t, "OPTIMIZE TABLE "+table+" FINAL", conn)
		}
		runScript(t, "OPTIMIZE TABLE text_store FINAL", conn)
		requireKept(tenancy.RetentionClasses[i:])
		// Afterwards ClickHouse drops it unasked. trace_index is kept a day longer than the rest.
		growTo(int(class.Days()) + 2)
		requireKept(tenancy.RetentionClasses[i+1:])
		// Shared text goes with the last spans of its day or month.
		if class != tenancy.ThirtyDays {
			growTo(int(class.Days()) + 31)
		}
		require.Eventually(t, func() bool {
			return value[uint64](t, conn, "SELECT count() FROM text_store WHERE position(text, '"+string(class)+"') > 0") == 0
		}, harness.Patience, 50*time.Millisecond, "the text of %s", class)
	}
}
